package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
)

// Go cannot run code between fork and exec. So the launcher runs itself, with this subcommand, which sets the process
// up and then becomes the server's program.
const execStageName = "exec-stage"

const (
	failureDescriptor = 3
	withLandlock      = "landlock"
	withoutLandlock   = "no-landlock"
)

func execStageArgs(options options, hasLandlock bool) []string {
	mode := withoutLandlock
	if hasLandlock {
		mode = withLandlock
	}
	return append([]string{os.Args[0], execStageName, mode, options.program}, options.command...)
}

// execStage does not return.
func execStage(args []string) {
	syscall.CloseOnExec(failureDescriptor)
	err := becomeProgram(args[0] != withoutLandlock, args[1], args[2:])
	syscall.Write(failureDescriptor, []byte(err.Error()))
	os.Exit(1)
}

// becomeProgram returns only if it fails.
func becomeProgram(usesLandlock bool, program string, command []string) error {
	// A Landlock domain belongs to a thread, so the same thread must call exec.
	runtime.LockOSThread()
	// While this process lives, it adopts its own orphans, such as a daemon. So an orphan that reaches the launcher
	// belongs to a process that has ended. The setting survives exec.
	if err := prctl(prSetChildSubreaper, 1); err != nil {
		return err
	}
	if usesLandlock {
		if err := enterLandlockDomain(); err != nil {
			return err
		}
	}
	err := syscall.Exec(program, command, os.Environ())
	if _, statErr := os.Stat(program); errors.Is(err, syscall.ENOENT) && statErr == nil {
		return fmt.Errorf("%s needs an interpreter or a C library that the image does not have", program)
	}
	return fmt.Errorf("%s: %w", program, err)
}
