#include "testing.h"

#include "base/random.h"
#include "space/grid.h"

enum {
    COUNT = 500
};

static void check_scans(float extent, float reach)
{
    Random random = random_stream(7, 0);
    Vec2 position[COUNT];
    float radius[COUNT];
    for (int i = 0; i < COUNT; i++) {
        position[i].x = random_between(&random, -extent, extent);
        position[i].y = random_between(&random, -extent, extent);
        radius[i] = 0.3f;
    }
    Grid grid = {0};
    grid_rebuild(&grid, &(Discs){COUNT, position, position, radius, 0.3f, 0.3f}, NULL);

    for (int i = 0; i < COUNT; i++) {
        int visits[COUNT] = {0};
        for (GridScan scan = grid_scan(&grid, position[i], reach); grid_next(&grid, &scan);)
            for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
                visits[grid.index[entry]]++;
                assert_true(grid.x[entry] == position[grid.index[entry]].x);
            }
        for (int k = 0; k < COUNT; k++)
            assert_in_range(visits[k], vec_distance(position[i], position[k]) <= reach, 1);
    }
    grid_free(&grid);
}

static void a_scan_meets_each_disc_in_reach_exactly_once(void **state)
{
    (void)state;
    check_scans(10, 1.5f);
    check_scans(100, 12); /* the table wraps */
    check_scans(100, 70); /* and is smaller than the scan */
    check_scans(COORDINATE_LIMIT, 900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scan_meets_each_disc_in_reach_exactly_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
