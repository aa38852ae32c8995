package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// options are fixed when the container starts. No request can change what runs.
type options struct {
	socket             string
	credentialVariable string
	// program is the path of command[0].
	program string
	command []string
}

func parseOptions(args []string) (options, error) {
	var parsed options
	flags := flag.NewFlagSet("serve", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&parsed.socket, "socket", "", "")
	flags.StringVar(&parsed.credentialVariable, "credential-variable", "", "")
	if err := flags.Parse(args); err != nil {
		return parsed, fmt.Errorf("%w\n%s", err, usage)
	}
	parsed.command = flags.Args()
	if parsed.socket == "" || len(parsed.command) == 0 {
		return parsed, errors.New(usage)
	}
	var err error
	parsed.program, err = findProgram(parsed.command[0])
	return parsed, err
}

func findProgram(name string) (string, error) {
	path, err := exec.LookPath(name)
	// A relative folder in PATH is the choice of the image's author.
	if err == nil || errors.Is(err, exec.ErrDot) {
		return path, nil
	}
	cause := errors.Unwrap(err).Error()
	if errors.Is(err, exec.ErrNotFound) {
		cause = fmt.Sprintf("it is not on this container's PATH (%s)", os.Getenv("PATH"))
	}
	advice := "Correct spec.upstream.command, or the container's command or image"
	if strings.Contains(name, " ") {
		advice = "Give the program and each argument as separate items of the list"
	}
	return "", fmt.Errorf("cannot run the program %q: %s. %s", name, cause, advice)
}

// environmentWith returns the container's environment, with the person's credential if there is one.
func (o options) environmentWith(given *credential) ([]string, error) {
	if given == nil {
		return os.Environ(), nil
	}
	if o.credentialVariable == "" || given.Variable != o.credentialVariable {
		return nil, fmt.Errorf("the pod was not created with connector.env set to %q, so restart the pod", given.Variable)
	}
	if strings.Contains(given.Value, "\x00") {
		return nil, errors.New("the credential has a NUL character, which an environment variable cannot hold")
	}
	environment := []string{given.Variable + "=" + given.Value}
	for _, entry := range os.Environ() {
		if !strings.HasPrefix(entry, given.Variable+"=") {
			environment = append(environment, entry)
		}
	}
	return environment, nil
}
