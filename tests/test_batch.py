# SPDX-License-Identifier: LGPL-2.1-or-later

"""unjag batch against a single run of FFmpeg, here and over an sshd on loopback."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from command import drawn, frames, pixels, streams, without_parallel
from helpers import BUILD, FFMPEG, TIMEOUT, ffmpeg, need, probe

# One filter looks back, and the other's switch depends on the time.
GRAPH = "tmix=3,negate=enable='gt(t,1.3)'"
LOSSLESS = {".mkv": ["-c:v", "ffv1"], ".mp4": ["-c:v", "libx264", "-qp", "0"]}
OPEN_GOP = ["-c:v", "libx264", "-x264-params", "keyint=8:open-gop=1:bframes=3:b-adapt=0"]
UNEVEN = "settb=1/90000,setpts=N*2900+mod(N*N\\,7)*311+gt(N\\,50)*40000"

record = partial(drawn, seconds=3)


def command(*args):
    return [str(word) for word in (BUILD / "bin/unjag", "batch", "--piece", "1", *args)]


def batch(*args, status=0, **options):
    line = command(*args)
    done = subprocess.run(line, capture_output=True, text=True, timeout=TIMEOUT, **options)
    assert done.returncode == status, done.stderr
    return done.stderr


def lossless(output, graph=GRAPH):
    return ["--filter", graph, "--encode", " ".join(LOSSLESS[output.suffix]), "-o", output]


def assert_as_single_run(source, output, graph=GRAPH):
    single = output.with_name(f"single{output.suffix}")
    ffmpeg("-i", source, "-vf", graph, "-fps_mode", "passthrough", "-enc_time_base", "filter",
           *LOSSLESS[output.suffix], "-c:a", "copy", "-c:s", "copy", single)
    assert frames(output) == frames(single)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return record(tmp_path_factory.mktemp("clip") / "clip.mp4", *OPEN_GOP)


@pytest.fixture
def stand_in(tmp_path):
    """Makes an environment whose FFmpeg runs some shell code before each piece."""
    def make(code):
        script = tmp_path / "bin/ffmpeg"
        script.parent.mkdir(exist_ok=True)
        script.write_text(f'#!/bin/sh\ncase "$*" in *-output_ts_offset*) echo >>"$0.pieces";'
                          f' {code};; esac\nexec "{FFMPEG}" "$@"\n')
        script.chmod(0o755)
        with suppress(FileExistsError):
            script.with_name("ffprobe").symlink_to(FFMPEG.with_name("ffprobe"))
        script.with_suffix(".pieces").write_text("")
        return {**os.environ, "UNJAG_FFMPEG": str(script)}
    return make


def pieces_begun(tmp_path):
    return len((tmp_path / "bin/ffmpeg.pieces").read_text())


@pytest.mark.parametrize("name, options, timing, suffix", [
    ("a.mp4", [*OPEN_GOP, "-enc_time_base", "1:90000"], UNEVEN, ".mp4"),
    ("a.mp4", [*OPEN_GOP, "-enc_time_base", "1:90000"], UNEVEN, ".mkv"),
    ("a.ts", OPEN_GOP, "null", ".mp4"),
    ("a.mkv", ["-c:v", "libx264", "-x264-params", "keyint=8:intra-refresh=1"], "null", ".mkv"),
    ("a.avi", OPEN_GOP, "null", ".mkv"),
], ids=["variable-mp4", "variable-mkv", "mpegts", "intra-refresh", "no-timestamps"])
def test_pieces_join_into_the_frames_of_a_single_run(tmp_path, name, options, timing, suffix):
    source, output = record(tmp_path / name, *options, graph=timing), tmp_path / f"out{suffix}"
    batch(source, *lossless(output))
    assert_as_single_run(source, output)


def test_temporal_filter_needs_the_overlap_and_is_exact_with_it(tmp_path, clip):
    exact, seamed = tmp_path / "exact.mkv", tmp_path / "seamed.mkv"
    batch(clip, *lossless(exact, "taa"))
    assert_as_single_run(clip, exact, "taa")
    batch(clip, *lossless(seamed, "taa"), "--overlap", "0")
    assert frames(seamed) != frames(exact)


def test_flicker_statistics_are_those_of_a_single_run(tmp_path, clip):
    batch(clip, *lossless(tmp_path / "out.mkv", "dlaa"), "--flicker")
    ffmpeg("-i", clip, "-vf", "dlaa,flicker=stats_file=single.csv", "-f", "null", "-", cwd=tmp_path)
    assert (tmp_path / "out.mkv.flicker.csv").read_text() == (tmp_path / "single.csv").read_text()
    assert (tmp_path / "single.csv").read_text().count("judged") > 80


@pytest.mark.parametrize("options", [[], ["--piece", "0", "--encode", "-crf 30"]])
def test_default_encoder_keeps_every_timestamp(tmp_path, options):
    source = record(tmp_path / "a.mp4", "-enc_time_base", "1:90000", graph=UNEVEN)
    batch(source, "--filter", "null", *options, "-o", tmp_path / "out.mp4")
    assert probe(tmp_path / "out.mp4", "-show_streams")["streams"][0]["codec_name"] == "h264"
    assert [t for t, _ in frames(tmp_path / "out.mp4")] == [t for t, _ in frames(source)]


@pytest.mark.parametrize("suffix", LOSSLESS)
def test_sound_subtitles_chapters_and_tags_are_kept(tmp_path, suffix):
    (tmp_path / "s.srt").write_text("1\n00:00:01,500 --> 00:00:02,500\nHeadshot\n")
    (tmp_path / "c.txt").write_text(
        ";FFMETADATA1\ntitle=Run\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=2\ntitle=Boss\n")
    more = ["-f", "lavfi", "-i", "sine=d=3", "-i", tmp_path / "s.srt", "-i", tmp_path / "c.txt"]
    source = record(
        tmp_path / f"a{suffix}", "-map_metadata", "3", "-metadata:s:a", "language=fin",
        "-c:a", "aac", "-c:s", "srt" if suffix == ".mkv" else "mov_text", more=more,
        graph="setparams=color_trc=smpte2084:colorspace=bt2020nc:color_primaries=bt2020")
    output = tmp_path / f"out{suffix}"
    batch(source, *lossless(output, "hflip"))

    def contents(path):
        found = probe(path, "-show_entries", "format_tags=title:chapter=end_time:chapter_tags:"
                      "stream=codec_type,color_transfer,color_space:stream_tags=language")
        rest = ffmpeg("-copyts", "-i", path, "-map", "0:a", "-map", "0:s", "-f", "framecrc",
                      "-c:s", "srt", "-")
        return found, rest.stdout, [t for t, _ in frames(path)]

    assert contents(output) == contents(source)
    assert "Boss" in str(contents(source))


@pytest.mark.parametrize("suffix", LOSSLESS)
def test_hdr_metadata_reaches_the_container(tmp_path, suffix):
    source = record(tmp_path / "a.mp4", "-x264-params", "cll=1000,400", seconds=2)
    output = tmp_path / f"out{suffix}"
    batch(source, "-o", output)
    [stream] = probe(output, "-show_streams")["streams"]
    assert [data.get("max_content") for data in stream["side_data_list"]] == [1000]


@pytest.mark.parametrize("suffix", LOSSLESS)
def test_cover_is_copied_unfiltered(tmp_path, clip, suffix):
    source, output = tmp_path / "a.mp4", tmp_path / f"out{suffix}"
    ffmpeg("-i", clip, "-f", "lavfi", "-i", "testsrc2=32x32:1:1", "-map", "0", "-map", "1",
           "-c:0", "copy", "-c:1", "png", "-disposition:1", "attached_pic", source)
    batch(source, "--piece", "2", "-o", output)
    covers = [ffmpeg("-i", path, "-map", "0:1", "-c", "copy", "-f", "md5", "-").stdout
              for path in (source, output)]
    assert covers[0] == covers[1] and streams(output)[1]["disposition"]["attached_pic"]


def test_folder_keeps_its_layout_whatever_the_names(tmp_path, clip):
    names = ["it's {1} $HOME.mp4", "level 2/-a:b\n%d.mp4"]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(clip, tmp_path / name)
    (tmp_path / "notes.txt").write_text("not a video")
    output = tmp_path / "out {} 'x'"
    batch(".", "--filter", "null", "--piece", "2", "-o", output.name, cwd=tmp_path)
    assert {str(p.relative_to(output)) for p in output.rglob("*")} == {*names, "level 2"}


def test_bad_video_does_not_stop_the_others_nor_have_them_redone(tmp_path, clip, stand_in):
    (tmp_path / "in").mkdir()
    shutil.copy(clip, tmp_path / "in/good.mp4")
    (tmp_path / "in/bad.mp4").write_bytes(clip.read_bytes()[:5000])
    args = [tmp_path / "in", "--filter", "null", "--piece", "0", "-o", tmp_path / "out"]
    assert "bad.mp4: truncated" in batch(*args, status=2)
    shutil.copy(clip, tmp_path / "in/bad.mp4")
    batch(*args, env=stand_in(":"))
    assert pieces_begun(tmp_path) == 1
    assert sorted(os.listdir(tmp_path / "out")) == ["bad.mp4", "good.mp4"]


def test_folder_that_gained_a_file_has_only_that_one_done(tmp_path, stand_in):
    first = drawn(tmp_path / "in/a.mp4")
    args = [tmp_path / "in", "null", "-o", tmp_path / "out"]
    batch(*args)
    shutil.copy(first, tmp_path / "in/b.mp4")
    assert "a.mp4: done before" in batch(*args, env=stand_in(":"))
    assert pieces_begun(tmp_path) == 1
    (tmp_path / "out/b.mp4").write_text("precious")
    assert "b.mp4: already exists" in batch(*args, status=2)


def test_name_that_is_too_long_stops_its_own_video_alone(tmp_path):
    shutil.copy(drawn(tmp_path / "in/z.mp4"), tmp_path / "in" / f"{'a' * 245}.mp4")
    log = batch(tmp_path / "in", "null", "--flicker", "-o", tmp_path / "out", status=2)
    assert "too long" in log and "1 of 2 videos failed" in log
    assert (tmp_path / "out/z.mp4").exists()


def test_work_folder_holds_no_link(tmp_path, clip, stand_in):
    """exFAT has none."""
    env = stand_in(f'[ -z "$(find "{tmp_path}"/.unjag-* -type l)" ] || exit 1')
    batch(clip, "null", "-o", tmp_path / "out.mp4", env=env)


@pytest.mark.parametrize("graph, pieces", [
    ("bwdif,dlaa", 3), ("fps=10", 1), ("select='mod(n,3)'", 3)])
def test_graph_may_add_or_drop_frames(tmp_path, clip, stand_in, graph, pieces):
    batch(clip, *lossless(tmp_path / "out.mkv", graph), env=stand_in(":"))
    assert_as_single_run(clip, tmp_path / "out.mkv", graph)
    assert pieces_begun(tmp_path) == pieces


@pytest.mark.parametrize("encode, setting", [("-preset fast", b"crf=16.0"), ("-qp 30", b"qp=30"),
                                             ("-x264-params crf=30", b"crf=30.0")])
def test_quality_stays_unless_the_user_sets_one(tmp_path, encode, setting):
    batch(drawn(tmp_path / "a.mp4"), "null", "--encode", encode, "-o", tmp_path / "out.mp4")
    assert setting in (tmp_path / "out.mp4").read_bytes()


@pytest.mark.parametrize("graph", ["null", "setpts=PTS:strip_fps=1"])
def test_level_is_that_of_a_plain_run_where_setpts_erases_the_rate(tmp_path, stand_in, graph):
    source = drawn(tmp_path / "a.mp4", "-video_track_timescale", 90000, rate=60)
    env = stand_in('case "$*" in *setpts=PTS-*) exit 1; esac')
    batch(source, graph, "-o", tmp_path / "out.mp4", env=env)
    assert streams(tmp_path / "out.mp4")[0]["level"] == streams(source)[0]["level"]


def test_odd_size_gains_an_edge_and_loses_nothing(tmp_path):
    source = drawn(tmp_path / "a.mkv", "-c:v", "ffv1", graph="scale=95:63")
    log = batch(source, "null", "--encode", "-qp 0", "-o", tmp_path / "out.mp4")
    assert "95x63 into 96x64" in log
    before, after = (pixels(p, pix_fmt="gray") for p in (source, tmp_path / "out.mp4"))
    assert (after[:63, :95] == before).all() and (after[:63, 95] == before[:, 94]).all()


def test_what_mp4_cannot_hold_is_converted_or_named(tmp_path):
    (tmp_path / "s.srt").write_text("1\n00:00:01,500 --> 00:00:02,500\nHeadshot\n")
    (tmp_path / "font.ttf").write_text("letters")
    source = record(tmp_path / "a.mkv", "-c:a", "wavpack", "-c:s", "srt",
                    "-attach", tmp_path / "font.ttf", "-metadata:s:t", "mimetype=font/ttf",
                    more=["-f", "lavfi", "-i", "sine=d=3", "-i", tmp_path / "s.srt"])
    log = batch(source, "null", "-o", tmp_path / "out.mp4")
    assert "font.ttf); it is left out, but .mkv would keep it" in log and "to aac" in log
    assert [s["codec_name"] for s in streams(tmp_path / "out.mp4")] == ["h264", "aac", "mov_text"]
    text = ffmpeg("-i", tmp_path / "out.mp4", "-f", "srt", "-").stdout
    assert b"00:00:01,5" in text and b"Headshot" in text
    assert len(frames(tmp_path / "out.mp4")) == 90


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM], ids=["kill", "term"])
def test_killed_run_resumes_without_redoing_pieces(tmp_path, clip, stand_in, how):
    output = tmp_path / "out.mkv"
    args = [clip, *lossless(output), "--jobs", "1"]
    env = stand_in('[ "$(wc -l <"$0.pieces")" -lt 3 ] || { echo half >&3; exec sleep 60; }')
    with subprocess.Popen(command(*args), env=env) as first:
        wait_until(lambda: pieces_begun(tmp_path) == 3 or first.poll() is not None)
        assert "another batch is writing it" in batch(*args, status=2)
        first.send_signal(how)
    assert not output.exists()
    assert "2 of 3 pieces are done" in batch(*args, env=stand_in(":"))
    assert pieces_begun(tmp_path) == 1
    assert_as_single_run(clip, output)
    assert not list(tmp_path.glob(".*"))


def test_failed_piece_is_named_and_other_settings_start_afresh(tmp_path, clip, stand_in):
    output = tmp_path / "out.mkv"
    env = stand_in('[ "$(wc -l <"$0.pieces")" != 2 ] || { echo out of cheese >&2; exit 1; }')
    log = batch(clip, *lossless(output, "hflip"), "--jobs", "1", env=env, status=2)
    assert "clip.mp4: piece 2 of 3 failed: out of cheese" in log
    assert not output.exists()
    batch(clip, *lossless(output))
    assert_as_single_run(clip, output)


@pytest.mark.parametrize("suffix", LOSSLESS)
def test_without_gnu_parallel_a_run_resumes_what_it_left(tmp_path, clip, stand_in, suffix):
    output = tmp_path / f"out{suffix}"
    args = [clip, *lossless(output), "--jobs", "1"]
    failing = '[ "$(wc -l <"$0.pieces")" = 1 ] || { echo out of cheese >&2; exit 1; }'
    batch(*args, env=stand_in(failing), status=2)
    log = batch(*args, env=without_parallel(tmp_path, stand_in(failing)), status=2)
    assert "1 of 3 pieces are done" in log and "piece 3 of 3 failed: out of cheese" in log
    assert "2 of 3 pieces are done" in batch(*args, env=without_parallel(tmp_path, stand_in(":")))
    assert pieces_begun(tmp_path) == 1
    assert_as_single_run(clip, output)
    assert not list(tmp_path.glob(".*"))


def test_full_disk_is_named(tmp_path, clip):
    small = ["unshare", "--map-root-user", "--mount", "sh", "-c",
             'mount -t tmpfs -o size=100k none "$0" && exec "$@"', tmp_path]
    if subprocess.run([*small, "true"], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    done = subprocess.run([*small, *command(clip, *lossless(tmp_path / "out.mkv"))],
                          capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 2
    assert "no space left" in done.stderr


@pytest.mark.parametrize("args, cause", [
    (["--filter", "nosuch"], "No such filter"),
    (["--encode", "-c:v nosuch"], "Unknown encoder"),
    (["dlaa"], "write dlaa,null"),
    (["--filter", "flicker=stats_file=s"], "use --flicker"),
    (["-o", "out.avi"], "must end in one of .mkv, .mp4, .mov"),
    (["-o", "clip.mp4", "--overwrite"], "is also an input"),
    (["-o", ".", "--overwrite"], "is also an input"),
    (["-o", "taken.mp4"], "already exists"),
    (["missing.mp4"], "no such file"),
])
def test_refusal_names_its_cause_and_touches_nothing(tmp_path, clip, args, cause):
    for name in ("clip.mp4", "taken.mp4"):
        shutil.copy(clip, tmp_path / name)
    assert cause in batch("clip.mp4", "--filter", "null", "-o", "out.mp4", *args,
                          cwd=tmp_path, status=2)
    assert {path.name: path.read_bytes() for path in tmp_path.glob("[!.]*")} == dict.fromkeys(
        ("clip.mp4", "taken.mp4"), clip.read_bytes())


@pytest.fixture
def host(tmp_path_factory):
    """The --sshlogin of an sshd of our own, and the home folder of its sessions."""
    sshd, *_ = map(need, ["/usr/sbin/sshd", "ssh", "rsync"])
    folder = tmp_path_factory.mktemp("sshd")
    home = folder / "home"
    home.mkdir()
    subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", folder / "key"], check=True)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'key.pub').read_text()}")
    (folder / "ssh").write_text(
        f"HostName 127.0.0.1\nPort {port}\nUser {getpass.getuser()}\nIdentityFile {folder}/key\n"
        f"UserKnownHostsFile {folder}/known\nIdentitiesOnly yes\nBatchMode yes\n"
        "KexAlgorithms curve25519-sha256\n")
    (folder / "sshd").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/key\nPidFile {folder}/pid\n"
        f"AuthorizedKeysFile {folder}/key.pub\nStrictModes no\nAuthenticationMethods publickey\n"
        f'SetEnv HOME={home}\nForceCommand cd {home} && eval "$SSH_ORIGINAL_COMMAND"\n')
    if os.geteuid() == 0:
        os.makedirs("/run/sshd", exist_ok=True)
    with subprocess.Popen([sshd, "-D", "-e", "-f", folder / "sshd"]) as server:
        wait_until(lambda: (folder / "pid").exists() or server.poll() is not None)
        yield f"2/ssh -F {folder}/ssh worker", home
        server.terminate()


def test_other_host_gives_the_same_frames_and_is_left_clean(tmp_path, clip, host, stand_in):
    login, home = host
    output, before = tmp_path / "out.mkv", clip.read_bytes()
    args = [clip, *lossless(output), "--sshlogin", login, "--remote-ffmpeg"]
    log = batch(*args, "no-such-ffmpeg", status=2)
    assert "failed on" in log and "no-such-ffmpeg" in log

    batch(*args, stand_in('[ "$SSH_CONNECTION" ] || exit 1')["UNJAG_FFMPEG"])
    assert pieces_begun(tmp_path) == 3
    assert_as_single_run(clip, output)
    assert not list(home.glob(".unjag*"))
    assert clip.read_bytes() == before


def test_host_that_refuses_is_named(tmp_path, clip, host):
    login = host[0].replace("worker", "-o PubkeyAuthentication=no worker")
    log = batch(clip, *lossless(tmp_path / "out.mkv"), "--sshlogin", login, status=2)
    assert "Permission denied" in log


def test_host_that_is_down_leaves_its_pieces_to_the_others(tmp_path, clip, host):
    login = host[0].replace("worker", "-o PubkeyAuthentication=no worker")
    log = batch(clip, *lossless(tmp_path / "out.mkv"), "--sshlogin", f"{login},1/:")
    assert "the other hosts go on without it" in log
    assert_as_single_run(clip, tmp_path / "out.mkv")


def test_piece_that_fails_on_one_host_is_done_on_another(tmp_path, clip, host, stand_in):
    broken = stand_in("exit 1")["UNJAG_FFMPEG"]
    batch(clip, *lossless(tmp_path / "out.mkv"), "-S", f"{host[0]},1/:", "--remote-ffmpeg", broken)
    assert pieces_begun(tmp_path) > 0
    assert_as_single_run(clip, tmp_path / "out.mkv")


def with_rsync(tmp_path, env, code):
    (tmp_path / "bin/rsync").write_text(
        f'#!/bin/sh\n[ "$1" = --version ] && exec {shutil.which("rsync")} "$@"\n{code}\n')
    (tmp_path / "bin/rsync").chmod(0o755)
    return {**env, "PATH": f"{tmp_path / 'bin'}:{env['PATH']}"}


def test_copy_that_was_cut_short_is_not_filtered(tmp_path, clip, host, stand_in):
    cut = f'{shutil.which("rsync")} "$@"; truncate -s -999 {host[1]}/.unjag-*/*/source; exit 1'
    env = with_rsync(tmp_path, stand_in(":"), cut)
    log = batch(clip, *lossless(tmp_path / "out.mkv"), "-S", host[0], "--remote-ffmpeg",
                env["UNJAG_FFMPEG"], env=env, status=2)
    assert "not copied whole" in log and pieces_begun(tmp_path) == 0


def test_signal_during_the_copy_stops_everything(tmp_path, clip, host, stand_in):
    slow = 'echo $$ >"$0.new"; mv "$0.new" "$0.pid"; exec sleep 999'
    env = with_rsync(tmp_path, stand_in(":"), slow)
    args = [clip, *lossless(tmp_path / "out.mkv"), "-S", f"{host[0]},1/:"]
    with subprocess.Popen(command(*args), env=env, stderr=subprocess.PIPE) as run:
        wait_until((tmp_path / "bin/rsync.pid").exists)
        run.terminate()
        run.communicate(timeout=TIMEOUT)
    status = Path("/proc", (tmp_path / "bin/rsync.pid").read_text().strip(), "cmdline")
    wait_until(lambda: not status.exists() or not status.read_text())
    assert pieces_begun(tmp_path) == 0


def test_native_auto_is_exact_across_a_change_of_resolution(tmp_path):
    parts = [f"aascene=s={size}:r=30:d=1.7,scale=256:144:flags=bilinear,setsar=1[{label}]"
             for label, size in (("a", "160x90"), ("b", "192x108"))]
    source, output, graph = tmp_path / "in.mkv", tmp_path / "out.mkv", "taa=native=auto"
    scene = ";".join([*parts, "[a][b]concat,format=yuv420p"])
    ffmpeg("-filter_complex", scene, "-c:v", "ffv1", source)
    batch(*lossless(output, graph), source)
    assert_as_single_run(source, output, graph)
    log = ffmpeg("-i", source, "-vf", graph, "-f", "null", "-", level="info").stderr
    assert "Native size 160x90" in log and "Native size 192x108" in log
