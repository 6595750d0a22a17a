# SPDX-License-Identifier: LGPL-2.1-or-later

"""unjag report."""

import csv
import json
import os
import re
import shutil

import pytest

from browser import ask
from command import AWKWARD, FRAMES, RATE, complaint, drawn, record, star, unjag
from helpers import ffmpeg


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    record(star(), folder / "star.mp4")
    record(star(2), folder / f"{AWKWARD}.mp4")
    record(star(6), folder / "truth.mkv")
    record(star(6)[:8], folder / "short.mkv")
    record(star()[[0] * FRAMES], folder / "frozen.mp4")
    args = ["star.mp4", "dlaa", f"{AWKWARD}.mp4", "truth.mkv", "--reference", "truth.mkv"]
    unjag("report", *args, "-o", "r.html", "--json", "r.json", "--csv", "r.csv", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return json.loads((folder / "r.json").read_text())["results"]


def report(folder, *args, **options):
    done = unjag("report", *args, "--json", cwd=folder, **options)
    return json.loads(done.stdout)["results"], done.stderr


def test_more_samples_rank_higher_and_a_perfect_match_is_valid_json(results):
    labels = [result["label"] for result in results]
    assert labels[0] == "truth.mkv" and labels[-1] == "star.mp4"
    assert [result["rank"] for result in results] == [1, 2, 3, 4]
    assert (results[0]["psnr"], results[0]["ssim"], results[-1]["steady"]) == ("inf", 1, 0)
    assert [r["label"] for r in results if r["ms_per_frame"] is not None] == ["dlaa"]


def test_the_figures_are_those_of_the_filters(folder, results):
    clock = f"settb=1/{RATE}"
    graph = f"[0]dlaa,flicker,{clock}[a];[1]{clock},split[r][s];[a][r]psnr[b];[b][s]ssim"
    inputs = ["-i", folder / "star.mp4", "-i", folder / "truth.mkv"]
    log = ffmpeg(*inputs, "-lavfi", graph, "-f", "null", "-", level="info").stderr
    (result,) = (result for result in results if result["label"] == "dlaa")
    names = {"flicker": "mean", "p95": "p95", "detail": "detail", "psnr": "average", "ssim": "All"}
    for key, name in names.items():
        assert result[key] == pytest.approx(float(re.search(rf" {name}:(\S+)", log)[1]), abs=1e-3)


def test_the_csv_holds_the_same_rows_with_labels_that_no_spreadsheet_runs(folder, results):
    rows = list(csv.DictReader((folder / "r.csv").read_text().splitlines()))
    assert [float(row["flicker"]) for row in rows] == [result["flicker"] for result in results]
    assert f"'{AWKWARD}.mp4" in [row["label"] for row in rows]


def test_the_page_stands_alone_and_its_slider_works(folder, results):
    script = """
        const all = (selector) => [...document.querySelectorAll(selector)];
        const set = (id, value, event) => {
            document.getElementById(id).value = value;
            document.getElementById(id).dispatchEvent(new Event(event));
        };
        const shown = () => all("#stage img").filter(
            (i) => getComputedStyle(i).visibility === "visible").map((i) => i.alt);
        const atFirst = shown();
        set("right", "dlaa", "change");
        set("zoom", 2, "change");
        set("split", 25, "input");
        return {
            labels: all("tbody th").map((cell) => cell.textContent),
            scores: all("tbody tr").map((row) => Number(row.cells[2].textContent)),
            widths: all("img").map((i) => i.naturalWidth),
            outside: performance.getEntriesByType("resource").length,
            atFirst, chosen: shown(),
            divider: document.getElementById("divider").offsetLeft,
            clip: getComputedStyle(all(".left")[0]).clipPath,
        };"""
    page = ask((folder / "r.html").read_text(), script)
    assert page.get("labels") == [result["label"] for result in results], page
    assert page["scores"] == [round(result["flicker"], 2) for result in results]
    assert page["outside"] == 0
    assert page["widths"] == [320] * (3 * 4 + 5)  # three moments, then the slider's pictures
    assert (page["atFirst"], page["chosen"]) == (["star.mp4", "truth.mkv"], ["star.mp4", "dlaa"])
    assert page["divider"] == 640 // 4 - 1 and "160px" in page["clip"]


def test_the_chart_shows_values_zooms_and_hides_a_version(folder, results):
    script = """
        const canvas = document.querySelectorAll("#chart canvas")[1];
        canvas.scrollIntoView();
        const box = canvas.getBoundingClientRect();
        const mouse = (type, share, target = canvas) => target.dispatchEvent(new MouseEvent(type, {
            clientX: box.left + share * box.width, clientY: box.top + 99, bubbles: true,
            view: window}));
        const blue = () => {
            const lines = document.querySelector("#chart canvas");
            const data = lines.getContext("2d").getImageData(0, 0, lines.width, lines.height).data;
            return data.filter((v, i) => i % 4 === 0 && v < 9 && data[i + 2] > 170).length;
        };
        const buttons = [...document.querySelectorAll("#legend button")];
        const values = () => buttons.map((b) => Number(b.querySelector("output").value));
        const pointed = chart.rawData_.map((row) => {
            mouse("mousemove", chart.toDomXCoord(row[0]) / box.width);
            return values();
        });
        const time = document.getElementById("time").value, drawn = blue();
        buttons[1].click();
        const hidden = blue();
        mouse("mousedown", 0.4), mouse("mousemove", 0.6), mouse("mouseup", 0.6);
        return {pointed, time, drawn, hidden, range: chart.xAxisRange()};"""
    page = ask((folder / "r.html").read_text(), script)
    means = [sum(column) / len(column) for column in zip(*page.get("pointed", [[page]]))]
    scores = {result["label"]: result["flicker"] for result in results}
    assert means[:2] == pytest.approx([scores["star.mp4"], scores["dlaa"]], abs=0.01)
    assert page["time"] == "at 0:00.37"
    assert page["drawn"] > 300 and page["hidden"] == 0
    assert page["range"][1] - page["range"][0] == pytest.approx(0.07, abs=0.01)


def test_it_opens_with_a_verdict_and_the_command_to_run(folder):
    lines = unjag("report", "star.mp4", "unsharp", "dlaa", "-o", "v.html", cwd=folder).stdout
    verdict, command = lines.splitlines()[:2]
    assert re.fullmatch(r"The steadiest is dlaa: .* \d+% less\.", verdict)
    assert command == "  unjag fix star.mp4 --filter dlaa"
    assert f">{command.strip()}<" in (folder / "v.html").read_text()
    assert unjag("report", "truth.mkv", "star.mp4", cwd=folder).stdout.startswith("No version is")


def test_a_long_video_is_sampled_and_the_report_says_so(tmp_path):
    ffmpeg("-stream_loop", 309, "-i", drawn(tmp_path / "a.mp4", size="32x32", seconds=1, rate=20),
           "-c", "copy", tmp_path / "long.mp4")
    done = unjag("report", "long.mp4", "--reference", "long.mp4", "-o", "r.json", cwd=tmp_path)
    found = json.loads((tmp_path / "r.json").read_text())
    assert "Sampled: 2400 frames" in done.stdout and found["results"][0]["psnr"] == "inf"
    assert found["sampled"][0][0] < 20 and found["sampled"][-1][0] > 270
    assert report(tmp_path, "long.mp4", "--fail-above", 999)[0][0]["frames"] == 6200


@pytest.mark.parametrize("option, name", [
    ("--json", "a.mkv"), ("--csv", "capture"), ("-o", "new.mp4"), ("--json", "dlaa=strength=0.5")])
def test_a_video_or_a_filter_is_not_taken_for_an_output(folder, tmp_path, option, name):
    for copy in ("a.mkv", "b.mkv", "capture"):
        shutil.copy(folder / "truth.mkv", tmp_path / copy)
    assert "will not write" in complaint("report", "-y", option, name, "b.mkv", cwd=tmp_path)
    assert [p.stat().st_size for p in tmp_path.iterdir()] == [
        os.path.getsize(folder / "truth.mkv")] * 3


def test_the_worst_moment_is_found_in_the_files_own_time(folder):
    graph = "geq=lum='lum(X,Y)+40*between(T,0.29,0.31)*not(mod(X*7+Y*13,53))':cb=128:cr=128"
    results, _ = report(folder, "truth.mkv", graph, "--start", "0.2", "-o", "moment.html")
    assert results[-1]["frames"] == 6 and results[-1]["worst_time"] in (0.3, 0.333)
    assert re.search(r"<h3>At (.*?)<", (folder / "moment.html").read_text())[1][:-1] == "0:00.3"


def test_the_gate_holds_the_others_to_the_limit_or_else_the_original(folder, results):
    limit = (results[0]["flicker"] + results[-1]["flicker"]) / 2
    report(folder, "star.mp4", "truth.mkv", "--fail-above", limit)
    report(folder, "truth.mkv", "--fail-above", limit)
    assert "star.mp4" in report(folder, "truth.mkv", "star.mp4", "--fail-above", limit, status=1)[1]
    assert "is above" in report(folder, "star.mp4", "--fail-above", limit, status=1)[1]


def test_the_gate_names_what_it_covered(folder, results):
    args = ["star.mp4", "truth.mkv", "--fail-above", results[-1]["flicker"] - 0.01]
    assert "covered truth.mkv; not star.mp4" in report(folder, *args)[1]
    assert "covered star.mp4, truth.mkv\n" in report(folder, *args, "--gate-all", status=1)[1]


def test_a_game_that_hangs_fails_the_gate_and_a_slow_one_does_not(folder):
    record(star()[[0, 1] + [2] * 118], folder / "hung.mp4")
    record(star()[sorted(list(range(FRAMES)) * 3)], folder / "slow.mp4")
    assert "only 2 of 120 frames" in report(folder, "hung.mp4", "--fail-above", 99, status=1)[1]
    report(folder, "slow.mp4", "--fail-above", 99)


def test_a_frozen_video_does_not_pass_the_gate(folder):
    results, log = report(folder, "frozen.mp4", "--fail-above", 99, "-o", "frozen.html", status=1)
    assert (results[0]["flicker"], results[0]["coverage"]) == (None, 0)
    assert "No frame could be judged" in log
    assert "No frame could be judged" in (folder / "frozen.html").read_text()


def test_sparing_the_star_leaves_no_flicker(folder, results):
    spared, _ = report(folder, "star.mp4", "--spare", "80x80+210+20")
    assert spared[0]["flicker"] < results[-1]["flicker"] / 10


def test_a_short_reference_gets_a_warning_and_only_its_frames_count(folder):
    results, log = report(folder, "truth.mkv", "--reference", "short.mkv")
    assert "the reference is shorter" in log and results[0]["psnr"] == "inf"


def test_a_reference_of_another_size_is_refused(folder):
    ffmpeg("-i", folder / "truth.mkv", "-s", "160x90", folder / "small.mkv")
    assert "160x90" in complaint("report", "star.mp4", "--reference", "small.mkv", cwd=folder)


def test_two_outputs_cannot_share_a_name(folder):
    assert "same place" in complaint("report", "star.mp4", "--json", "--csv", cwd=folder)


def test_a_recording_that_changes_size_is_measured_to_its_end(folder):
    parts = [
        ffmpeg("-i", folder / "star.mp4", "-s", size, "-output_ts_offset", offset, "-bf", 0,
               "-c:v", "libx264", "-f", "mpegts", "-").stdout
        for size, offset in (("320x180", 1), ("256x144", 1 + FRAMES / RATE))
    ]
    (folder / "joined.ts").write_bytes(b"".join(parts))
    (result,), _ = report(folder, "joined.ts")
    assert (result["frames"], result["judged"]) == (2 * FRAMES, 2 * FRAMES - 2)


def test_a_picture_too_small_for_ssim_still_gives_valid_json(folder):
    ffmpeg("-i", folder / "star.mp4", "-s", "4x4", folder / "tiny.mkv")
    assert report(folder, "tiny.mkv", "--reference", "tiny.mkv")[0][0]["ssim"] is None


def test_pulsing_light_is_reported_after_the_fields_of_version_1(folder):
    pulse = "geq=lum='lum(X,Y)/2+20*mod(N,2)':cb=128:cr=128"
    results, _ = report(folder, "frozen.mp4", pulse, "--csv", "light.csv")
    peaks = {result["label"]: result["light_peak"] for result in results}
    assert peaks == {"original": 0, pulse: pytest.approx(20, rel=0.1)}
    header = (folder / "light.csv").read_text().splitlines()[0]
    assert header.endswith(",judged,frames,ms_per_frame,light,light_peak")
