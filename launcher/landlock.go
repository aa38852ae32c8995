package main

import (
	"errors"
	"os"
	"syscall"
	"unsafe"
)

// From linux/landlock.h and linux/fcntl.h. The numbers are the same on amd64 and arm64.
const (
	sysLandlockCreateRuleset = 444
	sysLandlockAddRule       = 445
	sysLandlockRestrictSelf  = 446

	landlockCreateRulesetVersion = 1
	landlockRulePathBeneath      = 1
	landlockAccessFSRefer        = 1 << 13

	oPath = 0x200000
)

type landlockPathBeneath struct {
	allowedAccess uint64
	parent        int32
}

// checkLandlock says why Landlock cannot be used, if it cannot.
func checkLandlock() error {
	version, _, errno := syscall.Syscall(sysLandlockCreateRuleset, 0, 0, landlockCreateRulesetVersion)
	if errno != 0 {
		return errno
	}
	// Under version 1, no domain may move or link a file to another folder.
	if version < 2 {
		return errors.New("it needs Linux 5.19 or later")
	}
	return nil
}

// enterLandlockDomain puts this thread in a new domain. The kernel then denies it ptrace access to any process outside
// the domain, and so that process's environ, mem and fd in /proc. That is the only purpose: a ruleset must handle at
// least one right, so this one handles REFER, and allows it everywhere.
func enterLandlockDomain() error {
	handled := uint64(landlockAccessFSRefer)
	ruleset, _, errno := syscall.Syscall(sysLandlockCreateRuleset, uintptr(unsafe.Pointer(&handled)), unsafe.Sizeof(handled), 0)
	if errno != 0 {
		return os.NewSyscallError("landlock_create_ruleset", errno)
	}
	defer syscall.Close(int(ruleset))
	root, err := syscall.Open("/", oPath|syscall.O_CLOEXEC, 0)
	if err != nil {
		return os.NewSyscallError("open /", err)
	}
	defer syscall.Close(root)
	rule := landlockPathBeneath{allowedAccess: handled, parent: int32(root)}
	_, _, errno = syscall.Syscall6(sysLandlockAddRule, ruleset, landlockRulePathBeneath, uintptr(unsafe.Pointer(&rule)), 0, 0, 0)
	if errno != 0 {
		return os.NewSyscallError("landlock_add_rule", errno)
	}
	// Landlock requires this of an unprivileged process. `allowPrivilegeEscalation: false` sets it too.
	if err := prctl(prSetNoNewPrivs, 1); err != nil {
		return err
	}
	if _, _, errno := syscall.Syscall(sysLandlockRestrictSelf, ruleset, 0, 0); errno != 0 {
		return os.NewSyscallError("landlock_restrict_self", errno)
	}
	return nil
}
