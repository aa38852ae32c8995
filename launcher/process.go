package main

import (
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"time"
)

// logTimeout bounds the wait for the last lines of standard error, which usually say why a process ended.
const logTimeout = 200 * time.Millisecond

type launch struct {
	args, environment []string
	stdin, stdout     *net.UnixConn
	// secret is removed from what is logged.
	secret string
}

type process struct {
	*child
	logged chan struct{}
}

// startProcess returns once the server's own program runs. The caller closes the launcher's copies of stdin and stdout.
func startProcess(reaper *reaper, launch launch) (*process, error) {
	stderr, stderrWriter, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer stderrWriter.Close()
	child, err := startExecStage(reaper, launch, stderrWriter)
	if err != nil {
		stderr.Close()
		return nil, err
	}
	started := &process{child: child, logged: make(chan struct{})}
	go func() {
		defer close(started.logged)
		defer stderr.Close()
		logStderr(stderr, child, launch.secret)
	}()
	return started, nil
}

// startExecStage learns the result from a pipe, to which the stage writes an error, and which a successful exec closes.
func startExecStage(reaper *reaper, launch launch, stderr *os.File) (*child, error) {
	failure, failureWriter, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer failure.Close()
	descriptors, err := blockingDescriptors(launch.stdin, launch.stdout, stderr, failureWriter)
	var started *child
	if err == nil {
		attributes := syscall.ProcAttr{Env: launch.environment, Files: descriptors, Sys: &syscall.SysProcAttr{Setsid: true}}
		started, err = reaper.start(ownProgram, launch.args, &attributes)
	}
	failureWriter.Close()
	if err != nil {
		return nil, err
	}
	if message, _ := io.ReadAll(failure); len(message) > 0 {
		return nil, errors.New(string(message))
	}
	return started, nil
}

// blockingDescriptors undoes Go's non-blocking mode, in which most programs would fail with EAGAIN. The numbers are
// valid until the files are closed.
func blockingDescriptors(files ...syscall.Conn) ([]uintptr, error) {
	descriptors := make([]uintptr, len(files))
	for index, file := range files {
		raw, err := file.SyscallConn()
		if err != nil {
			return nil, err
		}
		if err := raw.Control(func(descriptor uintptr) { descriptors[index] = descriptor }); err != nil {
			return nil, err
		}
		if err := syscall.SetNonblock(int(descriptors[index]), false); err != nil {
			return nil, err
		}
	}
	return descriptors, nil
}

func (p *process) awaitLog() {
	select {
	case <-p.logged:
	case <-time.After(logTimeout):
	}
}
