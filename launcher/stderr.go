package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"time"
)

const (
	maxLineBytes = 8 * 1024
	// The rate limit of one process. Beyond it the launcher reads more slowly, so the process waits and nothing is lost.
	logBytesPerSecond = 64 * 1024
	logBurst          = 4 * time.Second
	// Each line and each read counts as this many bytes more, so that tiny ones are limited too.
	overheadBytes = 64
	// What is still read, with no delay, after the process has ended. A pipe holds 64 KiB by default.
	maxFinalBytes = 64 * 1024
)

// logStderr copies a process's standard error to the container's log, until the pipe is closed.
func logStderr(stderr io.Reader, process *child, secret string) {
	lines := lineLogger{prefix: fmt.Sprintf("[%d] ", process.pid)}
	redactor := redactor{secret: []byte(secret)}
	var limiter rateLimiter
	buffer := make([]byte, 4096)
	for finalBytes := 0; finalBytes <= maxFinalBytes; {
		count, err := stderr.Read(buffer)
		if err != nil {
			break
		}
		lineCount := lines.write(redactor.redact(buffer[:count]))
		select {
		case <-process.ended:
			finalBytes += count
		case <-time.After(limiter.delayAfter(count + (lineCount+1)*overheadBytes)):
		}
	}
	lines.write(append(redactor.rest(), '\n'))
}

// rateLimiter is a token bucket, kept as the time at which it will be full again.
type rateLimiter struct{ fullAt time.Time }

func (l *rateLimiter) delayAfter(cost int) time.Duration {
	if now := time.Now(); l.fullAt.Before(now) {
		l.fullAt = now
	}
	l.fullAt = l.fullAt.Add(time.Duration(cost) * time.Second / logBytesPerSecond)
	return time.Until(l.fullAt) - logBurst
}

// lineLogger writes whole lines, so that those of different processes do not mix. It skips empty ones.
type lineLogger struct {
	prefix string
	// line holds one byte more than the limit if the line is too long.
	line []byte
}

// write returns the number of lines that it logged.
func (l *lineLogger) write(text []byte) (count int) {
	var output []byte
	for part := range bytes.Lines(text) {
		part, isComplete := bytes.CutSuffix(part, []byte("\n"))
		l.line = append(l.line, part[:min(len(part), maxLineBytes+1-len(l.line))]...)
		if !isComplete {
			break
		}
		if len(l.line) > maxLineBytes {
			l.line = append(l.line[:maxLineBytes], " [truncated]"...)
		}
		if line := bytes.TrimSuffix(l.line, []byte("\r")); len(line) > 0 {
			output = fmt.Appendf(output, "%s%s\n", l.prefix, line)
			count++
		}
		l.line = nil
	}
	if count > 0 {
		os.Stderr.Write(output)
	}
	return count
}
