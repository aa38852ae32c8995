package main

import (
	"fmt"
	"net"
	"sync"
	"time"
)

type streamKey struct{ id, name string }

// streams holds the stdin and stdout connections until a start request claims them.
type streams struct {
	mutex   sync.Mutex
	waiting map[streamKey]*net.UnixConn
}

func (s *streams) add(key streamKey, connection *net.UnixConn) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.waiting[key] != nil {
		return fmt.Errorf("the launcher already has a %s connection with this id", key.name)
	}
	s.waiting[key] = connection
	// Under the lock, so that the process cannot write to the connection first.
	send(connection, reply{Type: "ready"})
	time.AfterFunc(connectionTimeout, func() { s.expire(key, connection) })
	return nil
}

func (s *streams) expire(key streamKey, connection *net.UnixConn) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.waiting[key] == connection {
		delete(s.waiting, key)
		connection.Close()
	}
}

// claim returns nil if there is no such connection. The caller closes it.
func (s *streams) claim(key streamKey) *net.UnixConn {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	connection := s.waiting[key]
	delete(s.waiting, key)
	return connection
}
