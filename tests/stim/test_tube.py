"""The tube check, against the simulated air path on a simulated clock."""

import random
from functools import cache

import pytest

from hal.clock import SimClock
from hal.errors import HardwareError
from hal.pins import SimPins
from hal.pneumatics import Pneumatics
from stim.events import End
from stim.guard import PressureGuard, PressureSettings
from stim.learning import learn_tube
from stim.outputs import Wiring
from stim.schedule import make_schedule
from stim.stimulator import InlineStimulator
from stim.tube import read_tube

PACES = [(1.78, 0.5), (0.5, 0.6), (4, 0.2), (4, 0.6)]  # the paper's, and the settings' corners


class Rig:
    def __init__(self, tube=None, **air):
        self.clock = clock = SimClock()
        self.pins = pins = SimPins(clock)
        self.air = Pneumatics(
            clock.now, lambda: pins.read(Wiring.valve), lambda: pins.read(Wiring.pump)
        )
        vars(self.air).update({"noise_kpa": 0.1, "offset_kpa": 1.5} | air)
        self.stimulator = InlineStimulator(
            pins, Wiring(), clock, lambda: PressureGuard(self.air, PressureSettings(), tube)
        )

    def start(self, cycles, rate_hz=1.78, duty=0.5):
        self.stimulator.start(make_schedule(cycles / rate_hz, rate_hz, duty))
        self.clock.sleep(0.5)

    def end_within(self, seconds):
        self.clock.sleep(seconds)
        end = self.stimulator.poll()[-1]
        assert isinstance(end, End)
        assert not any(self.pins.read(pin) for pin in Wiring().pins)
        return end

    def learn(self):
        return learn_tube(self.stimulator, self.clock, 20)


@cache
def learned():
    return Rig().learn()


@pytest.mark.parametrize("pump_kpa", [17, 23])
@pytest.mark.parametrize(("rate_hz", "duty"), PACES)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("kink at the box", "Tube kinked"),
        ("kink at the balloon", "Tube kinked"),
        ("leak", "Air leak"),
        ("no balloon", "Balloon missing"),
        ("loose tube", "Tube loose"),
        ("stuck shut", "Valve stuck shut, or no pump"),
    ],
)
def test_each_fault_is_named_in_three_inflations(fault, cause, rate_hz, duty, pump_kpa):
    rig = Rig(learned(), fault=fault, pump_kpa=pump_kpa, grip=0.3)
    rig.start(20, rate_hz, duty)
    assert rig.end_within(3 / rate_hz).cause == cause


@pytest.mark.parametrize("learns", [True, False])
@pytest.mark.parametrize("phase", [0.1, 0.3, 0.45, 0.55, 0.9])
@pytest.mark.parametrize("fault", ["kink at the box", "kink at the balloon"])
def test_a_kink_at_any_moment_says_to_take_the_balloon_out(fault, phase, learns):
    rig = Rig(learned() if learns else None)
    rig.start(20)
    rig.clock.sleep((6 + phase) / 1.78)
    rig.air.fault = fault
    assert "take the balloon out" in rig.end_within(4 / 1.78).remedy
    assert (rig.air.balloon_kpa > 5) == (phase < 0.6)


def test_air_trapped_by_the_last_inflation_is_noticed():
    rig = Rig(learned())
    rig.start(3)
    rig.clock.sleep(2.4 / 1.78)
    rig.air.fault = "kink at the balloon"
    assert "take the balloon out" in rig.end_within(0.4).remedy
    assert rig.air.balloon_kpa > 15


def test_a_pinch_that_lets_a_little_air_by_is_a_kink():
    rig = Rig(learned(), pinch=5.0)
    rig.start(20)
    assert rig.end_within(2).cause == "Tube kinked"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("kink at the box", "Tube kinked"), ("no balloon", "Balloon missing"), ("leak", "Air leak")],
)
def test_a_box_that_has_learned_nothing_finds_gross_faults_from_the_start(fault, cause):
    rig = Rig(fault=fault)
    rig.start(20)
    assert rig.end_within(2).cause == cause


@pytest.mark.parametrize("learns", [True, False])
@pytest.mark.parametrize("drift", [-0.25, 0.25])
@pytest.mark.parametrize(("rate_hz", "duty"), PACES)
def test_a_restless_hand_noise_and_a_drifting_pump_raise_no_alarm(rate_hz, duty, drift, learns):
    rig, chance, squeeze_kpa = Rig(learned() if learns else None), random.Random(1), 0.0
    rig.start(30 * rate_hz, rate_hz, duty)
    for turn in range(100):
        rig.air.pump_kpa = 20 * (1 + drift * turn / 100)
        if turn > 30:
            before_kpa, squeeze_kpa = squeeze_kpa, chance.uniform(0, 5)
            rig.air.grip = chance.uniform(0.3, 0.6)
            rig.air.squeeze(squeeze_kpa - before_kpa)
        rig.clock.sleep(0.3)
    assert rig.end_within(1) == End()


@pytest.mark.parametrize(
    ("air", "cause"),
    [
        ({"fault": "kink at the box"}, "Tube kinked"),
        ({"fault": "no balloon"}, "Balloon missing"),
        ({"pump_kpa": 15}, r"reaches 15\.\d kPa"),
    ],
)
def test_a_faulty_tube_is_not_learned(air, cause):
    with pytest.raises(HardwareError, match=cause):
        Rig(**air).learn()


@pytest.mark.parametrize(
    ("disturb", "cause"),
    [
        (lambda rig: rig.stimulator.stop(), "Stopped"),
        (lambda rig: setattr(rig.air, "grip", 0.8), "differ"),
    ],
)
def test_nothing_is_learned_from_a_disturbed_run(disturb, cause):
    rig = Rig()
    rig.clock.repeat(lambda: 4.4 if rig.clock.now() < 4.4 else disturb(rig))
    with pytest.raises(HardwareError, match=cause):
        rig.learn()


@pytest.mark.parametrize("text", ["", "[]", '{"rise_s": 0.04}', '{"rise_s": 0.04, "fall_s": NaN}'])
def test_a_damaged_file_is_not_taken_for_a_tube(tmp_path, text):
    (tmp_path / "tube.json").write_text(text)
    with pytest.raises(HardwareError, match="learn the tube again"):
        read_tube(str(tmp_path / "tube.json"))
