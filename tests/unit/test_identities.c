#include "support/testing.h"

#include "detect/identities/identities.h"

static long id_after(ws_identities *identities, long frames)
{
    ws_polyline places = {(ws_vec2[]){{10, 2}}, 1, 1};
    assert_ok(ws_identities_update(identities, &places, frames));
    return identities->known.items[0].id;
}

static void an_id_outlasts_a_short_gap_only(void **state)
{
    (void)state;
    ws_identities identities = {0};
    assert_int_equal(id_after(&identities, 0), 0);
    assert_int_equal(id_after(&identities, 20), 0);
    assert_int_equal(id_after(&identities, 21), 1);
    assert_int_equal(id_after(&identities, 1), 1);
    assert_int_equal(id_after(&identities, 0), 0);
    ws_identities_release(&identities);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_id_outlasts_a_short_gap_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
