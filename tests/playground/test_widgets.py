import io

import pytest
from PIL import Image

import betis
from betis.playground import Playground, Scene, pictures


@pytest.fixture(scope="module")
def playground():
    return Playground(Scene(betis.Model(), betis.Town().resized(1500), days=30, budget=10))


def parts(playground):
    scene = playground.scene
    stages = {"outbreak": scene.outbreak, "seen": scene.seen, "posterior": scene.posterior}
    return stages | {
        draw.__name__: memoryview(png.value).obj for draw, png in playground.images.items()
    }


PICTURES = {"curves", "town_map", "story"}
FILTERED = {"posterior", *PICTURES}


@pytest.mark.parametrize(
    ("name", "value", "redone"),
    [
        ("day", 3, {"town_map"}),
        ("user", 700, {"story"}),
        ("budget", 80, {"curves"}),
        ("method", "pair", FILTERED),
        ("p_fa", 0.3, {"seen", *FILTERED}),
        ("p_tp", 0.6, {"seen", *FILTERED}),
        ("adoption", 0.2, {"seen", *FILTERED}),  # and user 700 no longer has the app
        *[(n, v, {"outbreak", "seen", *FILTERED}) for n, v in [("seed", 2), ("alpha", 0.5)]],
        *[(n, v, {"outbreak", "seen", *FILTERED}) for n, v in [("p_move", 1), ("beta", 0)]],
    ],
)
def test_a_control_redoes_just_what_it_affects(playground, name, value, redone):
    before = parts(playground)
    playground.controls[name].value = value
    after = parts(playground)
    assert playground.scene.settings[name] == value
    assert {part for part in after if after[part] is not before[part]} == redone
    assert "Outbreak" in playground.status.value


def test_the_button_finds_an_infected_user():
    playground = Playground(Scene(betis.Model(), betis.Town().resized(500), days=30))
    first = playground.scene.settings["user"]
    playground.next_case.click()
    user = playground.scene.settings["user"]
    assert user > first and playground.scene.outbreak.states[-1, user] > betis.State.E


def test_an_impossible_setting_is_explained():
    playground = Playground(Scene(betis.Model(p_initial=0.9), betis.Town(50), days=3))
    playground.controls["alpha"].value = 0.5
    assert "exceeds 1" in playground.status.value


def test_the_animation_has_a_frame_for_each_day_shown(playground):
    with Image.open(io.BytesIO(pictures.animation(playground.scene, frames=3))) as gif:
        assert gif.n_frames == 3
