package main

import (
	"errors"
	"io"
	"log"
	"net"
	"sync"
	"syscall"
	"time"
)

// shutdownTimeout bounds the wait for a process that even SIGKILL does not end.
const shutdownTimeout = 3 * time.Second

// server answers the sidecar's requests.
type server struct {
	options     options
	reaper      *reaper
	hasLandlock bool
	streams     streams
	stopping    chan struct{}
	// Each control connection holds this for reading, so that shutDown can wait for all of them.
	controls sync.RWMutex
}

func newServer(options options, reaper *reaper, hasLandlock bool) *server {
	return &server{
		options:     options,
		reaper:      reaper,
		hasLandlock: hasLandlock,
		streams:     streams{waiting: map[streamKey]*net.UnixConn{}},
		stopping:    make(chan struct{}),
	}
}

func (s *server) handle(connection *net.UnixConn) {
	var request request
	err := checkPeer(connection)
	if err == nil {
		request, err = readRequest(connection)
	}
	if err == nil && request.Type == "start" {
		err = s.control(request, connection)
	} else if err == nil {
		err = s.streams.add(streamKey{request.ID, request.Type}, connection)
	}
	if err != nil {
		send(connection, reply{Type: "failed", Message: err.Error()})
		connection.Close()
	}
}

// control starts a process, and returns when it has ended.
func (s *server) control(request request, connection *net.UnixConn) error {
	s.controls.RLock()
	defer s.controls.RUnlock()
	process, err := s.start(request)
	if err != nil {
		log.Printf("cannot start a process: %v", err)
		return err
	}
	send(connection, reply{Type: "started", PID: process.pid})
	select {
	case <-process.ended:
	case <-whenClosed(connection):
		s.stop(process, terminateDelay)
	case <-s.stopping:
		s.stop(process, 0)
	}
	process.awaitLog()
	send(connection, exitedReply(process.status))
	connection.Close()
	return nil
}

func (s *server) start(request request) (*process, error) {
	stdin, stdout := s.streams.claim(streamKey{request.ID, "stdin"}), s.streams.claim(streamKey{request.ID, "stdout"})
	for _, stream := range []*net.UnixConn{stdin, stdout} {
		if stream != nil {
			defer stream.Close()
		}
	}
	if stdin == nil || stdout == nil {
		return nil, errors.New("the launcher has no stdin or no stdout connection with this id")
	}
	environment, err := s.options.environmentWith(request.Credential)
	if err != nil {
		return nil, err
	}
	launch := launch{args: execStageArgs(s.options, s.hasLandlock), environment: environment, stdin: stdin, stdout: stdout}
	if request.Credential != nil {
		launch.secret = request.Credential.Value
	}
	return startProcess(s.reaper, launch)
}

// stop returns when the process has ended.
func (s *server) stop(process *process, terminateAfter time.Duration) {
	terminate := time.AfterFunc(terminateAfter, func() { s.reaper.signal(process.child, syscall.SIGTERM) })
	defer terminate.Stop()
	kill := time.AfterFunc(killDelay, func() { s.reaper.signal(process.child, syscall.SIGKILL) })
	defer kill.Stop()
	<-process.ended
}

func (s *server) shutDown() {
	close(s.stopping)
	stopped := make(chan struct{})
	go func() {
		s.controls.Lock()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(shutdownTimeout):
	}
}

func whenClosed(connection io.Reader) <-chan struct{} {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		for ignored := make([]byte, 256); ; {
			if _, err := connection.Read(ignored); err != nil {
				return
			}
		}
	}()
	return closed
}
