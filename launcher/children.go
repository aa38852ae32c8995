package main

import (
	"os"
	"strconv"
	"syscall"
	"unsafe"
)

// listChildren returns the launcher's children, alive or not yet reaped. It does not use /proc/PID/task/TID/children,
// which not every kernel has, and which may skip entries.
func listChildren() ([]int, error) {
	folder, err := os.Open("/proc")
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	names, err := folder.Readdirnames(0)
	var children []int
	for _, name := range names {
		if pid, err := strconv.Atoi(name); err == nil && isChild(pid) {
			children = append(children, pid)
		}
	}
	return children, err
}

// isChild uses waitid, which fails for any other process. With these flags it neither waits nor reaps.
func isChild(pid int) bool {
	const byPID = 1
	const flags = syscall.WEXITED | syscall.WNOHANG | syscall.WNOWAIT | syscall.WALL
	var info [128]byte
	_, _, errno := syscall.Syscall6(syscall.SYS_WAITID, byPID, uintptr(pid), uintptr(unsafe.Pointer(&info)), flags, 0, 0)
	return errno == 0
}
