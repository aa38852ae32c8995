package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"regexp"
	"syscall"
	"time"
)

const (
	// Both delays count from the moment at which the sidecar closes the control connection.
	terminateDelay = 250 * time.Millisecond
	killDelay      = 750 * time.Millisecond
	// A connection is closed if it sends no request for this long, or if no start request claims it.
	connectionTimeout = 5 * time.Second
	// Linux takes no environment variable that is longer.
	maxRequestBytes = 128 * 1024
)

var validID = regexp.MustCompile(`^[\w-]{16,64}$`)

type credential struct {
	Variable string `json:"variable"`
	Value    string `json:"value"`
}

type request struct {
	Type       string      `json:"type"`
	ID         string      `json:"id"`
	Credential *credential `json:"credential"`
}

type reply struct {
	Type    string `json:"type"`
	PID     int    `json:"pid,omitempty"`
	Message string `json:"message,omitempty"`
	Code    *int   `json:"code,omitempty"`
	Signal  string `json:"signal,omitempty"`
}

// readRequest reads one byte at a time, because what follows the line belongs to the process.
func readRequest(connection net.Conn) (request, error) {
	connection.SetReadDeadline(time.Now().Add(connectionTimeout))
	defer connection.SetReadDeadline(time.Time{})
	var line []byte
	for next := make([]byte, 1); len(line) < maxRequestBytes; line = append(line, next[0]) {
		if _, err := connection.Read(next); err != nil {
			return request{}, errors.New("the launcher got no complete request")
		}
		if next[0] == '\n' {
			return parseRequest(line)
		}
	}
	return request{}, fmt.Errorf("the request to the launcher is longer than %d bytes", maxRequestBytes)
}

// parseRequest does not pass on the parser's error, which could quote a credential.
func parseRequest(line []byte) (request, error) {
	var parsed request
	isValid := json.Unmarshal(line, &parsed) == nil && validID.MatchString(parsed.ID) &&
		(parsed.Type == "stdin" || parsed.Type == "stdout" || parsed.Type == "start")
	if !isValid {
		return request{}, errors.New("the request to the launcher is not valid")
	}
	return parsed, nil
}

// send ignores errors: a sidecar that has gone is noticed by reading.
func send(connection net.Conn, message reply) {
	json.NewEncoder(connection).Encode(message)
}

func exitedReply(status syscall.WaitStatus) reply {
	if status.Signaled() {
		return reply{Type: "exited", Signal: signalName(status.Signal())}
	}
	code := status.ExitStatus()
	return reply{Type: "exited", Code: &code}
}

// The numbers are the same on amd64 and arm64.
var signalNames = [...]string{
	1: "HUP", "INT", "QUIT", "ILL", "TRAP", "ABRT", "BUS", "FPE", "KILL", "USR1", "SEGV", "USR2", "PIPE", "ALRM", "TERM",
	"STKFLT", "CHLD", "CONT", "STOP", "TSTP", "TTIN", "TTOU", "URG", "XCPU", "XFSZ", "VTALRM", "PROF", "WINCH", "IO", "PWR",
	"SYS",
}

func signalName(signal syscall.Signal) string {
	if int(signal) < len(signalNames) {
		return "SIG" + signalNames[signal]
	}
	return fmt.Sprintf("SIG%d", int(signal))
}
