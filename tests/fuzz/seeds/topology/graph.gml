graph [
  directed 0
  node [ id 0 label "A &amp; B" ]
  node [ id 1 label "C" graphics [ x 1.5 ] ]
  edge [ source 0 target 1 ]
]
