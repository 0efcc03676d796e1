// Places nodes so that the distance between any two is close to their distance in hops, by
// stochastic gradient descent on the stress. The same network always gives the same picture.

const HOP = 80;
const CROWDED_HOP = 46;
const MOST_STRETCH = 1.6;
const WORK = 3e7; // pairs moved in all, which bounds the time that a large network takes

function hopsFrom(start, neighbours) {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node].filter((other) => hops[other] < 0)) {
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

function repeatableRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

function pull(a, b, wanted, strength) {
  const [dx, dy] = [a.x - b.x, a.y - b.y];
  const distance = Math.sqrt(dx * dx + dy * dy) || 1e-6;
  const share = (Math.min(strength, 1) * (distance - wanted)) / distance / 2;
  a.x -= share * dx;
  a.y -= share * dy;
  b.x += share * dx;
  b.y += share * dy;
}

function stretched(points, aspect) {
  const extent = (key) => 1 + Math.max(...points.map((p) => p[key])) - Math.min(...points.map((p) => p[key]));
  const hop = points.length > 40 ? CROWDED_HOP : HOP;
  const stretch = Math.min(MOST_STRETCH, Math.max(1, (aspect * extent("y")) / extent("x")));
  return points.map(({ x, y }) => ({ x: x * hop * stretch, y: y * hop }));
}

// Turns the picture so that its longest extent lies across the screen.
function levelled(points) {
  const mean = (value) => points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [cx, cy] = [mean((p) => p.x), mean((p) => p.y)];
  const angle = Math.atan2(2 * mean((p) => (p.x - cx) * (p.y - cy)),
    mean((p) => (p.x - cx) ** 2 - (p.y - cy) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

export function layOut(count, pairs, aspect) {
  const random = repeatableRandom();
  const neighbours = Array.from({ length: count }, () => []);
  for (const [a, b] of pairs) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const hops = neighbours.map((_, node) => hopsFrom(node, neighbours));
  const span = 1 + Math.max(...hops.map((row) => Math.max(...row)));
  const points = neighbours.map(() => ({ x: random(), y: random() }));
  const moves = Math.min(WORK, 100 * count * count);
  for (let move = 0; move < moves; move++) {
    const [a, b] = [Math.floor(random() * count), Math.floor(random() * count)];
    const wanted = hops[a][b] < 0 ? span / 2 + 1 : hops[a][b];
    const step = span * span * (0.02 / span / span) ** (move / moves);
    if (a !== b) pull(points[a], points[b], wanted, step / wanted / wanted);
  }
  return stretched(levelled(points), aspect);
}
