package main

import (
	"fmt"
	"log"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// orphanTimeout bounds the wait for orphans. One that the kernel cannot kill, as on a hung NFS mount, would otherwise
// hold back the end of every other process.
const orphanTimeout = 2 * time.Second

type child struct {
	pid int
	// ended is closed when the child and all of its descendants are gone. status is valid from then on.
	ended  chan struct{}
	status syscall.WaitStatus
}

// reaper is the only caller of wait. It kills any child of the launcher that it did not start.
type reaper struct {
	// The lock is held from fork until a child is in running, and from wait until it is out. So a new child is never
	// taken for an orphan, and no signal goes to a PID that has been reused.
	mutex   sync.Mutex
	running map[int]*child
}

func startReaper() (*reaper, error) {
	// PID 1 adopts orphans in any case. This is for a container whose first process is another wrapper.
	if err := prctl(prSetChildSubreaper, 1); err != nil {
		return nil, err
	}
	if _, err := listChildren(); err != nil {
		return nil, fmt.Errorf("cannot list processes: %w", err)
	}
	reaper := &reaper{running: map[int]*child{}}
	exits := make(chan os.Signal, 1)
	signal.Notify(exits, syscall.SIGCHLD)
	go reaper.run(exits)
	return reaper, nil
}

func (r *reaper) start(program string, args []string, attributes *syscall.ProcAttr) (*child, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	pid, err := syscall.ForkExec(program, args, attributes)
	if err != nil {
		return nil, os.NewSyscallError("fork", err)
	}
	r.running[pid] = &child{pid: pid, ended: make(chan struct{})}
	return r.running[pid], nil
}

// signal sends to the child's process group. The child leads a session, so it cannot leave that group.
func (r *reaper) signal(target *child, signal syscall.Signal) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.running[target.pid] == target {
		syscall.Kill(-target.pid, signal)
	}
}

// run kills a tree of orphans one generation at a time: each death brings a SIGCHLD, and new orphans.
func (r *reaper) run(exits <-chan os.Signal) {
	var exited []*child
	var timeout <-chan time.Time
	for {
		isOverdue := false
		select {
		case <-exits:
		case <-timeout:
			isOverdue = true
		}
		exited = append(exited, r.reap()...)
		if isClear := r.killOrphans(); !isClear && !isOverdue {
			if timeout == nil {
				timeout = time.After(orphanTimeout)
			}
			continue
		} else if !isClear {
			log.Printf("a descendant of a process that has ended is still there %s after SIGKILL", orphanTimeout)
		}
		for _, one := range exited {
			close(one.ended)
		}
		exited, timeout = nil, nil
	}
}

// reap collects every child that has exited, and returns those that the launcher started.
func (r *reaper) reap() (exited []*child) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for {
		var status syscall.WaitStatus
		pid, _ := syscall.Wait4(-1, &status, syscall.WNOHANG|syscall.WALL, nil)
		if pid <= 0 {
			return exited
		}
		if one := r.running[pid]; one != nil {
			delete(r.running, pid)
			syscall.Kill(-pid, syscall.SIGKILL)
			one.status = status
			exited = append(exited, one)
		}
	}
}

// killOrphans reports whether there were none. An orphan that exits meanwhile stays listed until it is reaped, so one
// that keeps forking and exiting is not missed.
func (r *reaper) killOrphans() (isClear bool) {
	children, err := listChildren()
	if err != nil {
		log.Printf("cannot list processes: %v", err)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	isClear = err == nil
	for _, pid := range children {
		if r.running[pid] == nil {
			isClear = false
			syscall.Kill(pid, syscall.SIGKILL)
			// Its process group too, if it leads one.
			syscall.Kill(-pid, syscall.SIGKILL)
		}
	}
	return isClear
}
