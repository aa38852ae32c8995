// Command scopeward-launcher starts a stdio MCP server's processes in the server's own container, when the sidecar asks.
// It is static, so the image needs no shell and no libc. core/src/protocol/pod/launcher.ts defines the protocol.
package main

import (
	"errors"
	"log"
	"os"
)

const usage = `usage:
  scopeward-launcher install FILE
  scopeward-launcher serve --socket PATH [--credential-variable NAME] -- PROGRAM [ARGUMENT...]`

// Kubernetes shows this file in the status of a container that has ended.
const terminationLog = "/dev/termination-log"

func main() {
	log.SetFlags(0)
	log.SetPrefix("scopeward-launcher: ")
	if err := run(os.Args[1:]); err != nil {
		if file, openErr := os.OpenFile(terminationLog, os.O_WRONLY|os.O_TRUNC, 0); openErr == nil {
			file.WriteString(log.Prefix() + err.Error())
		}
		log.Fatal(err)
	}
}

func run(args []string) error {
	switch {
	case len(args) == 2 && args[0] == "install":
		return install(args[1])
	case len(args) > 0 && args[0] == "serve":
		return serve(args[1:])
	case len(args) > 3 && args[0] == execStageName:
		execStage(args[1:])
	}
	return errors.New(usage)
}
