/* The lab's chaos run, briefly. It is alone in its suite, since it keeps the machine busy. */
#include "support/process.h"
#include "support/suite.h"

#include <stdlib.h>

TEST(mesh_is_whole_after_each_calm_spell)
{
    setenv("PERIPLUS_BIN", built("bin"), 1);
    struct outcome lab =
        run(source_path("mininet/periplus-lab"), "mesh", "--tls", "--chaos", "20", "--seed", "4");

    ck_assert_msg(!lab.status, "%s", lab.err);
    assert_contains(lab.out, "calm_spells: 5");
}
END_TEST

TEST(a_sector_is_whole_after_each_calm_spell)
{
    setenv("PERIPLUS_BIN", built("bin"), 1);
    struct outcome lab = run(source_path("mininet/periplus-lab"), "sector", "--chaos", "10");

    ck_assert_msg(!lab.status, "%s", lab.err);
    assert_contains(lab.out, "calm_spells: 3");
}
END_TEST
