/* Starts the package's own Python on the program, and passes on the arguments and the exit code.
 * Built twice: with WINDOWED for a double click, which opens no console, and without for a terminal. */

#include <shlwapi.h>
#include <stdio.h>
#include <windows.h>

#define LONGEST 32768 /* characters of a path or a command line */

#ifdef WINDOWED
#define PYTHON L"pythonw.exe"
#define ENTRY L"workbench.cli.desktop"
#else
#define PYTHON L"python.exe"
#define ENTRY L"workbench"
#endif

static int fail(const wchar_t *message) {
#ifdef WINDOWED
    MessageBoxW(NULL, message, L"Scratch Workbench", MB_ICONERROR);
#else
    fwprintf(stderr, L"Error: %ls\n", message);
#endif
    return 2;
}

/* Ctrl+C reaches Python too, which must get the time to stop cleanly. */
static BOOL WINAPI leave_to_python(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

int wmain(void) {
    static wchar_t folder[LONGEST], command[LONGEST];
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD code = 1;

    GetModuleFileNameW(NULL, folder, LONGEST);
    *wcsrchr(folder, L'\\') = 0;
    /* -I keeps any other Python on this computer, and the current folder, out of the imports. */
    if (_snwprintf(command, LONGEST - 1, L"\"%ls\\python\\" PYTHON L"\" -I -m " ENTRY L" %ls", folder,
                   PathGetArgsW(GetCommandLineW())) < 0)
        return fail(L"The command is too long. Name a folder instead of each of its files.");

    GetStartupInfoW(&startup);
    SetConsoleCtrlHandler(leave_to_python, TRUE);
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child))
        return fail(L"The folder 'python' is not beside this program. Right-click the zip file, choose "
                    L"Extract All, and start the program from the new folder.");
#ifdef WINDOWED
    AllowSetForegroundWindow(child.dwProcessId);
#endif
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &code);
    return (int)code;
}
