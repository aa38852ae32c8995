package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
)

const ownProgram = "/proc/self/exe"

// install copies this program to a volume, for a container that may run as any other user.
func install(destination string) error {
	if err := copyProgram(destination); err != nil {
		return fmt.Errorf("cannot install to %s: %w", destination, err)
	}
	return nil
}

// copyProgram ends with a rename, so it can run again, and never leaves half a program.
func copyProgram(destination string) error {
	source, err := os.Open(ownProgram)
	if err != nil {
		return err
	}
	defer source.Close()
	partial, err := os.CreateTemp(filepath.Dir(destination), ".partial-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if _, err := io.Copy(partial, source); err != nil {
		return err
	}
	if err := partial.Chmod(0o555); err != nil {
		return err
	}
	if err := partial.Close(); err != nil {
		return err
	}
	return os.Rename(partial.Name(), destination)
}
