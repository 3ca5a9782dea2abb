/* Behaviour against closed forms. */
#include "concepts.h"

typedef struct rig {
    vdes_prototype *prototype;
    vdes_simulation *simulation;
} rig;

static rig start(const char *text, double step) {
    rig r = {open_concept(text), NULL};
    vdes_simulation_options options = {sizeof options, .step = step};
    assert_ok(vdes_simulation_create(r.prototype, &options, &r.simulation, &error));
    return r;
}

static void stop(rig r) {
    vdes_simulation_destroy(r.simulation);
    vdes_prototype_destroy(r.prototype);
}

static double reading(rig r, const char *name) {
    vdes_signal signal = {.struct_size = sizeof signal, .name = ""};
    for (uint32_t i = 0; strcmp(signal.name, name) != 0; i++)
        assert_ok(vdes_simulation_get_signal(r.simulation, i, &signal, &error));
    return signal.value;
}

#define ADVANCE(seconds) assert_ok(vdes_simulation_advance(r.simulation, seconds, NULL, &error))

TEST(an_oscillator_is_fourth_order) {
    static const char text[] = "entity m {\n attribute x = 1 mm\n attribute v = 0 mm/s\n attribute clock = 0 s\n"
                               " equation move of=x rate=v\n equation pull of=v rate=(-x * 4 Hz^2)\n"
                               " equation tick of=clock value=(2 * time())\n}\n";
    double errors[2];
    for (int k = 0; k < 2; k++) {
        rig r = start(text, k ? 0.05 : 0.1);
        ADVANCE(5);
        errors[k] = fabs(reading(r, "m.x") - cos(10));
        assert_near(reading(r, "m.clock"), 10, 1e-9);
        stop(r);
    }
    assert_true(errors[0] < 2e-4 && errors[1] < errors[0] / 12);
}

static const char lamp[] =
    "event press at=(1 s, 2.5 s)\nevent alarm\n"
    "entity torch { attribute power }\n"
    "entity bulb of=torch { attribute power = 0 W }\n"
    "entity chip of=torch { attribute power = 0.5..1.5 W }\n"
    "entity cell {\n attribute energy = 100 J\n attribute wakes = 0\n"
    " equation drain of=energy rate=-torch.power\n}\n"
    "behaviour lamp {\n state off { equation dark of=bulb.power value=0 W }\n"
    " state on { equation lit of=bulb.power value=10 W }\n"
    " transition wake to=on on=press {\n  equation count of=cell.wakes value=(cell.wakes + 1)\n }\n"
    " transition doze from=on to=off after=2 s\n"
    " transition low when=(cell.energy <= 50 J) emit=alarm\n}\n";

TEST(events_and_timeouts_cut_steps_short) {
    rig r = start(lamp, 7);
    ADVANCE(10); /* Lit from 1 s to 4.5 s. */
    assert_near(reading(r, "cell.energy"), 100 - 10 - 35, 1e-9);
    assert_near(reading(r, "cell.wakes"), 2, 0);
    assert_near(reading(r, "lamp"), 0, 0);
    assert_ok(vdes_simulation_send(r.simulation, id_of(r.prototype, "event", "press"), &error));
    assert_near(reading(r, "torch.power"), 11, 1e-12);
    ADVANCE(1);
    assert_near(reading(r, "alarm"), 1, 0);
    assert_ok(vdes_simulation_set(r.simulation, id_of(r.prototype, "attribute", "cell.energy"), 51, &error));
    ADVANCE(0.5);
    assert_near(reading(r, "alarm"), 2, 0);

    vdes_buffer *csv;
    assert_ok(vdes_report_trace_csv(r.simulation, &csv, &error));
    const char *text = vdes_buffer_data(csv);
    require(strstr(text, "time [s],lamp,press,alarm,cell.energy [J],") == text, "%s", text);
    require(strstr(text, "\n1,off,0,0,99,") && strstr(text, "\n1,on,1,0,99,"), "%s", text);
    require(strstr(text, "\n10.45454545,on,3,1,"), "%s", text); /* 5 J at 11 W. */
    vdes_buffer_destroy(csv);
    assert_file_is(r.prototype, lamp);
    stop(r);
}

TEST(a_repeating_event_comes_each_time) {
    rig r = start("event tick every=0.1 s\nevent late at=5 s every=2 s\n", 0.37);
    for (int i = 0; i < 100; i++) ADVANCE(0.1);
    assert_near(reading(r, "tick"), 100, 0);
    assert_near(reading(r, "late"), 3, 0);
    stop(r);
}

static const char lift[] =
    "part base { cylinder post diameter=10 height=100 }\n"
    "part cart { cylinder ring diameter=20 height=5 }\n"
    "instance base of=base fixed\ninstance cart of=cart\n"
    "cylindrical rail a=cart.ring.side b=base.post.side offset=0 angle=0\n"
    "entity motor {\n attribute travel = 0 mm\n attribute seen = 0 mm\n attribute start = 0 mm\n"
    " sensor gauge of=seen on=cart reads=z\n"
    " drive screw of=rail offset=travel angle=(travel * 2 deg/mm)\n"
    " behaviour control {\n  state idle\n  state running { equation run of=travel rate=4 mm/s }\n"
    "  state stopped\n  transition go from=idle to=running { equation zero of=start value=seen }\n"
    "  transition halt from=running to=stopped when=(abs(seen - start) >= 10 mm)\n }\n}\n";

TEST(behaviour_drives_a_mate_and_feels_it_move) {
    rig r = start(lift, 0.25);
    double height = reading(r, "cart.z");
    ADVANCE(5);
    assert_near(reading(r, "motor.control"), 2, 0);
    assert_near(fabs(reading(r, "cart.z") - height), 10, 1e-6);
    assert_near(reading(r, "cart.turn"), 20, 1e-6);
    assert_file_is(r.prototype, lift);
    assert_ok(vdes_simulation_apply(r.simulation, &error));
    vdes_instance cart = {.struct_size = sizeof cart};
    assert_ok(vdes_prototype_get_instance(r.prototype, 1, &cart, &error));
    assert_near(cart.pose.position[2], reading(r, "cart.z"), 1e-6);
    stop(r);
}

TEST(a_failed_advance_changes_nothing) {
    rig r = start("entity a {\n attribute x = 1\n attribute y = sqrt(x)\n equation fall of=x rate=-1 Hz\n}\n", 0.3);
    assert_fails(vdes_simulation_advance(r.simulation, 2, NULL, &error), VDES_ERROR_MODEL,
                 "at 1.2 s: `a.y` has no finite");
    assert_fails(vdes_simulation_advance(r.simulation, 1e9, NULL, &error), VDES_ERROR_LIMIT, "longer steps");
    assert_fails(vdes_simulation_advance(r.simulation, NAN, NULL, &error), VDES_ERROR_ARGUMENT, "finite");
    assert_fails(vdes_simulation_send(r.simulation, 1, &error), VDES_ERROR_NOT_FOUND, "no event");
    ADVANCE(0.75);
    assert_near(reading(r, "a.y"), 0.5, 1e-12);
    stop(r);
}

TEST(behaviour_that_cannot_run_is_refused) {
    static const char *const cases[][2] = {
        {"entity a {\n attribute x = 1 mm\n equation e of=x rate=3 mm\n}", "test.vdes:3:"},
        {"entity a {\n attribute x = 1\n equation e of=x\n}", "either `value=`"},
        {"entity a {\n attribute x = 1\n equation e of=a value=1\n}", "expected a sound attribute"},
        {"entity a {\n attribute x = 1\n attribute y = 2 * x\n equation e of=x value=y\n}", "follows from itself"},
        {"behaviour b {\n state p\n state q\n transition t from=p to=q\n transition u from=q to=p\n}", "without end"},
        {"event e at=3 mm", "expected a time"},
        {"event e every=0 s", "expected a time"},
        {"param p = 1\ndrive d of=p angle=3", "a parameter `value=`"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vdes_prototype *p = open_concept(cases[i][0]);
        vdes_simulation *simulation;
        assert_fails(vdes_simulation_create(p, NULL, &simulation, &error), VDES_ERROR_MODEL, cases[i][1]);
        vdes_prototype_destroy(p);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_oscillator_is_fourth_order),
                                       cmocka_unit_test(events_and_timeouts_cut_steps_short),
                                       cmocka_unit_test(a_repeating_event_comes_each_time),
                                       cmocka_unit_test(behaviour_drives_a_mate_and_feels_it_move),
                                       cmocka_unit_test(a_failed_advance_changes_nothing),
                                       cmocka_unit_test(behaviour_that_cannot_run_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
