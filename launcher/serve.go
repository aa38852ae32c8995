package main

import (
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const acceptRetryDelay = 100 * time.Millisecond

// serve runs until it gets a signal to stop, and then stops every process.
func serve(args []string) error {
	options, err := parseOptions(args)
	if err != nil {
		return err
	}
	// Other processes of this UID cannot read the memory of one that is not dumpable. Every credential passes through here.
	if err := prctl(syscall.PR_SET_DUMPABLE, 0); err != nil {
		return err
	}
	reaper, err := startReaper()
	if err != nil {
		return err
	}
	signals := make(chan os.Signal, 1)
	// An image's STOPSIGNAL may be any of these.
	signal.Notify(signals, syscall.SIGTERM, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGHUP)

	listener, err := listen(options.socket)
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", options.socket, err)
	}
	socketChanged, err := watchSocket(options.socket)
	if err != nil {
		log.Printf("cannot watch the socket, so its removal would not restart this container: %v", err)
	}
	server := newServer(options, reaper, hasLandlock())
	go accept(listener, server)
	log.Printf("listening on %s, to run %s", options.socket, options.program)

	select {
	case <-signals:
		listener.Close()
		server.shutDown()
		return nil
	case <-socketChanged:
		listener.Close()
		server.shutDown()
		return fmt.Errorf("the socket %s was removed or changed, so every process was stopped", options.socket)
	}
}

func hasLandlock() bool {
	err := checkLandlock()
	if err != nil {
		log.Printf("Landlock is unavailable (%v), so one process can read the environment of another", err)
	}
	return err == nil
}

func accept(listener *net.UnixListener, server *server) {
	for {
		connection, err := listener.AcceptUnix()
		switch {
		case err == nil:
			go server.handle(connection)
		case errors.Is(err, net.ErrClosed):
			return
		default:
			log.Printf("cannot accept a connection: %v", err)
			time.Sleep(acceptRetryDelay)
		}
	}
}
