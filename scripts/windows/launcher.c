/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The unjag command on Windows: finds the user's Python and runs the package in share\unjag. With
 * DROP defined, it runs `unjag fix` on its arguments and keeps its window open.
 *
 * A batch file would not do, since cmd.exe takes the & and % of a file's name for its own. */

#include <windows.h>

#include <stdbool.h>
#include <stdio.h>
#include <wchar.h>

#include "unjag.h"

/* Of a command line, a path or a variable, with its terminator. */
#define LONGEST 32768

/* The command's status for any failure. */
#define FAILED_STATUS 2

#define IS_NEW_ENOUGH L"-I -S -c \"import sys; sys.exit(sys.version_info < (3, 9))\""

/* -I keeps the current folder out of Python's path. */
#define RUN_PACKAGE                                                                                \
    L"-I -B -X utf8 -c \"import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); "                 \
    L"runpy.run_module('unjag', run_name='__main__', alter_sys=True)\""

#define FORMAT(buffer, ...) (swprintf(buffer, LONGEST, __VA_ARGS__) >= 0)

static int fail(const char *reason)
{
    fprintf(stderr, "unjag: %s\n", reason);
    return FAILED_STATUS;
}

/* False if the program did not start. A quiet one has nothing to read or to write to. */
static bool run(const wchar_t *program, const wchar_t *arguments, bool is_quiet, DWORD *status)
{
    static wchar_t line[LONGEST];
    STARTUPINFOW startup = {.cb = sizeof(startup), .dwFlags = STARTF_USESTDHANDLES};
    PROCESS_INFORMATION child;

    if (!is_quiet) {
        startup.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
        startup.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
        startup.hStdError = GetStdHandle(STD_ERROR_HANDLE);
    }
    if (!FORMAT(line, L"\"%ls\" %ls", program, arguments) ||
        !CreateProcessW(program, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child))
        return false;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, status);
    CloseHandle(child.hThread);
    CloseHandle(child.hProcess);
    return true;
}

/* Only running it tells: Windows comes with a python.exe that just points to its Store. */
static bool find_in(const wchar_t *folder, const wchar_t *name, wchar_t *python)
{
    const DWORD length = SearchPathW(folder, name, L".exe", LONGEST, python, NULL);
    DWORD status = 0;

    return length && length < LONGEST && run(python, IS_NEW_ENOUGH, true, &status) && !status;
}

/* In PATH alone, where Windows would also look in the folder of the videos. */
static bool find(const wchar_t *name, wchar_t *python)
{
    static wchar_t path[LONGEST];
    wchar_t *rest = NULL;

    if (wcspbrk(name, L"\\/"))
        return find_in(NULL, name, python);
    if (!GetEnvironmentVariableW(L"PATH", path, LONGEST))
        return false;
    for (wchar_t *folder = wcstok_s(path, L";\"", &rest); folder;
         folder = wcstok_s(NULL, L";\"", &rest))
        if (find_in(folder, name, python))
            return true;
    return false;
}

/* As they were typed, so that Python splits them as it would its own. */
static const wchar_t *own_arguments(void)
{
    const wchar_t *at = GetCommandLineW();

    for (bool is_quoted = false; *at && (is_quoted || !wcschr(L" \t", *at)); at++)
        is_quoted ^= *at == L'"';
    return at + wcsspn(at, L" \t");
}

static void set_default(const wchar_t *variable, const wchar_t *folder, const wchar_t *name)
{
    static wchar_t path[LONGEST];

    if (!GetEnvironmentVariableW(variable, path, LONGEST) &&
        FORMAT(path, L"%ls\\%ls", folder, name))
        SetEnvironmentVariableW(variable, path);
}

/* Python gets Ctrl-C too, and needs a moment to remove what is unfinished. */
static BOOL WINAPI wait_for_python(DWORD event)
{
    return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
}

/* However this process ends, Python and FFmpeg end with it. */
static void bind_children(void)
{
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
    HANDLE job = CreateJobObjectW(NULL, NULL);

    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof(limits));
    AssignProcessToJobObject(job, GetCurrentProcess());
}

static int unjag(const wchar_t *subcommand)
{
    static wchar_t here[LONGEST], text[LONGEST], python[LONGEST];
    DWORD status = 0;

    GetModuleFileNameW(NULL, here, LONGEST);
    *wcsrchr(here, L'\\') = L'\0';
    if (!FORMAT(text, L"%ls\\share\\unjag", here) ||
        GetFileAttributesW(text) == INVALID_FILE_ATTRIBUTES)
        return fail("the folder 'share' is not beside this program; extract the whole zip first");

    if (GetEnvironmentVariableW(L"UNJAG_PYTHON", text, LONGEST)) {
        if (!find(text, python))
            return fail("UNJAG_PYTHON does not name Python 3.9 or later");
    } else if (!find(L"python", python) && !find(L"py", python) && !find(L"python3", python)) {
        return fail("needs Python 3.9 or later, from python.org or the Microsoft Store; "
                    "UNJAG_PYTHON names one");
    }

    set_default(L"UNJAG_FFMPEG", here, L"unjag-ffmpeg.exe");
    set_default(L"UNJAG_CHART", here, L"share\\unjag-chart");
    SetEnvironmentVariableA("UNJAG_VERSION", UNJAG_VERSION);
    SetConsoleCtrlHandler(wait_for_python, TRUE);
    bind_children();
    if (!FORMAT(text, RUN_PACKAGE L" \"%ls\\share\\unjag\" %ls %ls", here, subcommand,
                own_arguments()) ||
        !run(python, text, false, &status))
        return fail("the command line is too long; name a folder in place of its files");
    return (int)status;
}

int main(void)
{
#ifdef DROP
    const int status = *own_arguments() ? unjag(L"fix --")
                                        : fail("drop videos, or folders, on this program's icon");

    fputs("\nPress Enter to close this window.\n", stderr);
    getchar();
    return status;
#else
    return unjag(L"");
#endif
}
