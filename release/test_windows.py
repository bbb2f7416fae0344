"""xrml.exe under Wine: it agrees with the Linux command, and takes what the shells of Windows give it."""

import json
import os
import pty
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
EXE = PROJECT / "target/dist/xrml.exe"
UNDER_WINE = PROJECT / "release/xrml-under-wine"
NATIVE = PROJECT / "target/release/xrml"
LICENCE = PROJECT / "fixtures/signed/product.xrm-ms"
BOM = b"\xef\xbb\xbf"
PLAY = ["--trust-issuer", "Label", "--ask", "Perm(Alice, play, song)"]


def run(*command, cwd=PROJECT, given=b""):
    return subprocess.run(command, cwd=cwd, input=given, capture_output=True, timeout=120, check=False)


def wine(*command, cwd=PROJECT):
    script = 'source "$0" && start_wine && "$(wine_program)" "$@"'
    return run("bash", "-c", script, PROJECT / "release/wine.sh", *command, cwd=cwd)


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def records(output):
    return [json.loads(line) for line in output.splitlines()]


class Windows(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def put(self, name, content=None):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(LICENCE.read_bytes() if content is None else content.encode())
        return path

    def typed(self, line, shell="cmd", cwd=None):
        """Runs a line as it is typed, quotes and all."""
        script = self.put("typed.bat", f"@set PATH={on_windows(EXE.parent)}\r\n@{line}\r\n@exit %ERRORLEVEL%\r\n")
        return wine(shell, "/c", on_windows(script), cwd=cwd or self.home)

    def valid_files(self, done):
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return [record["file"] for record in records(done.stdout)]

    def test_it_needs_only_the_dlls_of_windows(self):
        headers = run("x86_64-w64-mingw32-objdump", "-p", EXE).stdout.decode()
        self.assertIn("pei-x86-64", headers)
        names = {name.lower() for name in re.findall(r"DLL Name: (\S+)\.dll", headers, re.IGNORECASE)}
        own = {"advapi32", "bcrypt", "bcryptprimitives", "kernel32", "msvcrt", "ntdll", "userenv", "ws2_32"}
        self.assertIn("kernel32", names)
        self.assertEqual({name for name in names - own if not name.startswith("api-ms-win-core-")}, set())

    def test_a_release_in_a_zip_installs(self):
        archive = shutil.make_archive(str(self.home / "drop"), "zip", PROJECT / "fixtures/published")
        done = run(UNDER_WINE, "validate", on_windows(archive), "--release", "--format", "json")
        self.assertEqual([record["installs"] for record in records(done.stdout)], ["yes"])

    def test_it_prints_what_the_linux_command_does(self):
        at = ["--at", "2025-06-01"]
        for command in [
            ["validate", "fixtures", *at],
            ["validate", "fixtures/published", "--trust-key", "fixtures/published/publisher.pem", *at],
            ["validate", "fixtures/published", "fixtures/missigned", "--release", *at],
            ["products", "fixtures/editions", "--features", "--format", "csv"],
            ["query", "fixtures/editions", "--product", "SuiteVolume", "--trust-key", "fixtures/test-keys/shop.pem"],
            ["show", "fixtures/protected/help.eml!memo.txt.pfile", *at],
            ["query", "fixtures/shop", "--trust-issuer", "Label", "--batch", "fixtures/shop/lines.txt", "--no-proof"],
            ["show", "fixtures", *at],
            ["convert", "fixtures/store", "--to", "mpeg21"],
            ["query", "fixtures/store", *PLAY],
            ["query", "fixtures/store", "--trust-issuer", "Label", "--batch", "fixtures/questions.txt"],
            ["list", "fixtures/store", "--trust-issuer", "Label", "--who", "*"],
            ["graph", "fixtures/store", "--trust-issuer", "Label", "--to", "dot"],
        ]:
            with self.subTest(command):
                ours, theirs = run(UNDER_WINE, *command), run(NATIVE, *command)
                # JSON doubles the backslashes of a path.
                slashed = [(done.returncode, re.sub(r"\\+", "/", done.stdout.decode())) for done in (ours, theirs)]
                self.assertEqual(*slashed)
                self.assertTrue(theirs.stdout)

    def test_it_signs_what_it_reads_from_a_pipe(self):
        key = "fixtures/test-keys/club.key"
        signed = run(UNDER_WINE, "sign", "-", "--key", key, "--as", "Club", given=b"license (Club, Member(Ann));")
        done = run(NATIVE, "validate", "-", "--trust-key", "fixtures/test-keys/club.pem", given=signed.stdout)
        self.assertEqual((signed.returncode, done.returncode), (0, 0))

    def test_the_deepest_nesting_fits_the_stack(self):
        deep = "license (A, " + "Perm(A, issue, " * 120 + "P(A)" + ")" * 121 + ";"
        for command in (["convert", "--to", "mpeg21"], ["list", "--trust-issuer", "A"]):
            self.assertEqual(run(UNDER_WINE, *command, self.put("deep.xrn", deep)).returncode, 0)
        self.assertRegex(run("x86_64-w64-mingw32-objdump", "-p", EXE).stdout, rb"SizeOfStackReserve\s+0*800000")

    def test_it_expands_wildcards_even_in_quotes(self):
        for name in ["My files/a.xrm-ms", "My files/B [1].XRM-MS", "My files/c.txt"]:
            self.put(name)
        done = self.typed(r'xrml validate "My files\*.xrm-ms" My*\?.txt --format json')
        self.assertEqual(self.valid_files(done), [r"My files\B [1].XRM-MS", r"My files\a.xrm-ms", r"My files\c.txt"])
        done = self.typed("xrml validate *.drm")
        self.assertEqual((done.returncode, done.stderr), (2, b"error: no file matches *.drm\n"))

    def test_a_wildcard_for_one_file_must_match_one(self):
        self.put("shop.xrn", "license (Label, Member(Ann));")
        self.put("q1.txt", "Member(Ann)")
        line = "xrml query shop.xrn --trust-issuer Label --no-proof --batch q*.txt"
        self.assertEqual(self.typed(line).stdout, b"yes: Member(Ann)\n")
        self.put("q2.txt", "Member(Bob)")
        self.assertEqual(self.typed(line).stderr, b"error: 2 files match q*.txt; give one\n")

    def test_the_habits_of_cmd_work(self):
        self.assertIn(b"Usage:", self.typed("xrml validate /?").stdout)
        done = self.typed(f"xrml convert {on_windows(LICENCE)} -o NUL")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, b"", b""))

    def test_a_quoted_folder_may_end_in_a_backslash(self):
        folder = on_windows(self.put("Program Files (x86)/a.xrm-ms").parent)
        done = self.typed(f'xrml validate "{folder}\\" "{folder}\\" --format "json"')
        self.assertEqual(self.valid_files(done), [f"{folder}\\a.xrm-ms"] * 2)

    def test_long_and_non_ascii_paths_are_read_and_written(self):
        path = self.put("/".join(["Lizenzen für 許可 🎵 " + "x" * 60] * 5) + "/é.xrm-ms")
        for folder in (on_windows(path.parent), "\\\\?\\" + on_windows(path.parent)):
            for given in (folder, folder + "\\*.xrm-ms"):
                done = run(UNDER_WINE, "validate", given, "--format", "json")
                self.assertEqual(self.valid_files(done), [on_windows(path) if folder[0] == "Z" else folder + "\\é.xrm-ms"])
                self.assertTrue(done.stdout.isascii())
        for _ in ("new", "replaced"):
            done = run(UNDER_WINE, "convert", on_windows(path), "-o", on_windows(path.with_name("ü.xrn")))
            self.assertEqual((done.returncode, done.stderr), (0, b""))
        self.assertEqual(sorted(one.name for one in path.parent.iterdir()), ["é.xrm-ms", "ü.xrn"])

    def test_a_question_is_the_same_however_it_is_quoted(self):
        self.put("shop.xrn", 'namespace v = "urn:v"; license (Shop, Perm("Jane Doe", play, v:id("{a}")));')
        for quote in ["'", '"', '\\"', '""']:
            with self.subTest(quote):
                question = 'Perm("Jane Doe", play, v:id("{a}"))'.replace('"', quote)
                done = self.typed(f'xrml query shop.xrn --ask "{question}" --trust-issuer Shop --no-proof')
                self.assertEqual((done.returncode, done.stdout[:4]), (0, b"yes:"), done.stderr)

    def test_the_commands_of_the_manual_work_in_cmd(self):
        pages = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
        text = "\n".join(page.read_text() for page in pages)
        lines = re.findall(r"^(?:\$ )?(xrml .*\bfixtures/.*)$", text, re.MULTILINE)
        self.assertGreater(len(lines), 25)
        for line in lines:
            with self.subTest(line):
                ours = self.typed(line, cwd=PROJECT)
                theirs = run("bash", "-c", f"{NATIVE} {line.removeprefix('xrml ')}")
                self.assertEqual((ours.returncode, ours.stdout[:3]), (theirs.returncode, theirs.stdout[:3]), ours.stderr)

    def test_redirected_output_suits_the_shell_that_reads_it(self):
        self.put("shop.xrn", "license (Label, Perm(Zoë, play, song));")
        wanted = run(NATIVE, "convert", "shop.xrn", cwd=self.home).stdout
        self.typed("xrml convert shop.xrn > out.txt")
        self.assertEqual((self.home / "out.txt").read_bytes(), wanted)
        # Only their names make these stand-ins PowerShells.
        shell, later = (on_windows(self.home / name) for name in ("powershell_ise.exe", "pwsh.exe"))
        for name in (shell, later):
            self.typed(rf"copy C:\windows\system32\cmd.exe {name}")
        self.assertEqual(self.typed("xrml convert shop.xrn", later).stdout, wanted)
        proof = self.typed('xrml query fixtures/store --trust-issuer Label --ask "Perm(Alice, play, song)"', later, PROJECT)
        self.assertRegex(proof.stdout.decode("ascii"), r"(?s)^yes.*\+- authority")
        self.assertEqual(self.typed("xrml convert shop.xrn", shell).stdout, BOM + wanted)
        self.assertEqual(self.typed("xrml show missing", shell).stderr[:9], BOM + b"error:")
        listed = self.typed("xrml list shop.xrn --trust-issuer Label --right play --format json", shell).stdout
        self.assertEqual(records(listed.decode("cp437"))[0]["conclusion"], 'Perm("Zoë", play, song)')

    def test_a_console_shows_the_lines_of_a_proof(self):
        terminal, side = pty.openpty()
        command = [str(UNDER_WINE), "query", "fixtures/store", *PLAY]
        with subprocess.Popen(command, cwd=PROJECT, stdin=side, stdout=side, stderr=side):
            os.close(side)
            shown = b""
            try:
                while part := os.read(terminal, 4096):
                    shown += part
            except OSError:
                os.close(terminal)
        self.assertRegex(shown.decode(), "(?s)yes.*├─.*authority")

    def test_a_folder_that_may_not_be_read_is_named_and_the_rest_go_on(self):
        for name in ["all/a.xrm-ms", "all/locked/b.xrm-ms", "all/z.xrm-ms"]:
            self.put(name)
        (self.home / "all/locked").chmod(0)
        self.addCleanup((self.home / "all/locked").chmod, 0o700)
        # Root may read anything, and Wine's server opens the files. So a server without that right is started.
        stop = ["bash", "-c", 'source "$0" && wineserver -k; wineserver -w', PROJECT / "release/wine.sh"]
        run(*stop)
        self.addCleanup(run, *stop)
        plain_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
        done = run(*plain_user, UNDER_WINE, "validate", "all", "--format", "json", cwd=self.home)
        self.assertEqual([record["file"] for record in records(done.stdout)], [r"all\a.xrm-ms", r"all\z.xrm-ms"])
        self.assertEqual(done.returncode, 2)
        self.assertIn(rb"cannot read all\locked: permission denied; run as administrator", done.stderr)


if __name__ == "__main__":
    unittest.main()
