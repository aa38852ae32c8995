package main

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"syscall"
)

// maxAncestors bounds the walk. A longer chain is refused.
const maxAncestors = 256

// checkPeer refuses the launcher's own descendants, which could otherwise start processes that the sidecar does not
// count. The launcher adopts orphans, so no descendant can leave its tree. A peer that has exited is refused too.
func checkPeer(connection *net.UnixConn) error {
	pid, err := peerPID(connection)
	// In a pod the sidecar is in another PID namespace, so its PID reads as 0.
	for depth := 0; err == nil && pid != 0; depth++ {
		if depth == maxAncestors {
			err = errors.New("it has too many ancestors")
		} else if pid, err = parentOf(pid); pid == os.Getpid() {
			return errors.New("the launcher takes no request from a process that it started")
		}
	}
	if err != nil {
		return fmt.Errorf("the launcher cannot identify the process that connected: %w", err)
	}
	return nil
}

func peerPID(connection *net.UnixConn) (int, error) {
	raw, err := connection.SyscallConn()
	if err != nil {
		return 0, err
	}
	var peer *syscall.Ucred
	controlErr := raw.Control(func(descriptor uintptr) {
		peer, err = syscall.GetsockoptUcred(int(descriptor), syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	})
	if err := errors.Join(controlErr, err); err != nil {
		return 0, err
	}
	return int(peer.Pid), nil
}

// parentOf returns 0 for a process whose parent is outside this PID namespace.
func parentOf(pid int) (int, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, err
	}
	// The process chooses its name, which may hold spaces and parentheses. These indexes count from the field after it.
	const parent, threads = 1, 17
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	// A process that is being reaped shows no threads, and 0 as its parent.
	if len(fields) <= threads || string(fields[threads]) == "0" {
		return 0, fmt.Errorf("the process %d has ended", pid)
	}
	return strconv.Atoi(string(fields[parent]))
}
