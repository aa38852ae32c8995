package main

import (
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// listen replaces whatever an earlier run of this container left at the path.
func listen(path string) (*net.UnixListener, error) {
	if err := os.Remove(path); err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	// The sidecar has another UID. No third container mounts the socket's volume. The umask applies at once, where a
	// later chmod would leave a moment in which the sidecar is refused.
	defer syscall.Umask(syscall.Umask(0o111))
	return net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
}

// watchSocket returns a channel that is closed once the path is no longer the launcher's socket. The processes have the
// launcher's UID, so one of them could remove the socket, or put its own there to receive other people's credentials.
func watchSocket(path string) (<-chan struct{}, error) {
	original, err := os.Lstat(path)
	if err != nil {
		return nil, err
	}
	descriptor, err := syscall.InotifyInit1(syscall.IN_CLOEXEC | syscall.IN_NONBLOCK)
	if err != nil {
		return nil, os.NewSyscallError("inotify_init1", err)
	}
	events := os.NewFile(uintptr(descriptor), "inotify")
	const changes = syscall.IN_DELETE | syscall.IN_MOVE | syscall.IN_ATTRIB
	if _, err := syscall.InotifyAddWatch(descriptor, filepath.Dir(path), changes); err != nil {
		events.Close()
		return nil, os.NewSyscallError("inotify_add_watch", err)
	}
	changed := make(chan struct{})
	go func() {
		defer close(changed)
		for buffer := make([]byte, 4096); isUnchanged(path, original); {
			if _, err := events.Read(buffer); err != nil {
				return
			}
		}
	}()
	return changed, nil
}

func isUnchanged(path string, original fs.FileInfo) bool {
	current, err := os.Lstat(path)
	return err == nil && os.SameFile(current, original) && current.Mode() == original.Mode()
}
