"""The calls to Windows that Python's library lacks."""

import sys

if sys.platform == "win32":
    import ctypes
    import struct
    from collections.abc import Callable
    from ctypes import wintypes
    from pathlib import Path

    _kernel, _security = ctypes.WinDLL("kernel32"), ctypes.WinDLL("advapi32")
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE
    _ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION
    _MAY_ASSIGN = 0x101  # PROCESS_SET_QUOTA | PROCESS_TERMINATE
    _LIMITS_CLASS = 9  # JobObjectExtendedLimitInformation
    _LIMITS = struct.pack("qqINNINII6Q4N", 0, 0, 0x2000, *[0] * 16)  # only JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE

    def copy_access_list(source: Path, target: Path) -> None:
        """Who may open the file. A drive that keeps no such list is left as it is."""
        size = wintypes.DWORD()
        _security.GetFileSecurityW(str(source), _ACCESS_LIST, None, 0, ctypes.byref(size))
        descriptor = ctypes.create_string_buffer(size.value)
        if _security.GetFileSecurityW(str(source), _ACCESS_LIST, descriptor, size, ctypes.byref(size)):
            _security.SetFileSecurityW(str(target), _ACCESS_LIST, descriptor)

    def put_in_job(pid: int) -> Callable[[], object]:
        """Gives what ends the process and all that it starts, to be called once. They also end when ours does."""
        job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        process = wintypes.HANDLE(_kernel.OpenProcess(_MAY_ASSIGN, False, pid))
        _kernel.SetInformationJobObject(job, _LIMITS_CLASS, _LIMITS, len(_LIMITS))
        _kernel.AssignProcessToJobObject(job, process)
        _kernel.CloseHandle(process)
        return lambda: _kernel.CloseHandle(job)
