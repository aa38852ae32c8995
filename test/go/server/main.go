// A server on the official Go SDK, for test/stock.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"

	"github.com/modelcontextprotocol/go-sdk/mcp"
)

type echoInput struct {
	Text string `json:"text"`
}

func reply(text string) (*mcp.CallToolResult, any, error) {
	return &mcp.CallToolResult{Content: []mcp.Content{&mcp.TextContent{Text: text}}}, nil, nil
}

func echo(_ context.Context, _ *mcp.CallToolRequest, input echoInput) (*mcp.CallToolResult, any, error) {
	return reply(input.Text)
}

func secret(context.Context, *mcp.CallToolRequest, struct{}) (*mcp.CallToolResult, any, error) {
	return reply("the secret")
}

// Under HTTP+SSE the SDK shows a tool no headers, so it has only those of the request that opened the stream.
func whoami(opening http.Header) mcp.ToolHandlerFor[struct{}, any] {
	return func(_ context.Context, call *mcp.CallToolRequest, _ struct{}) (*mcp.CallToolResult, any, error) {
		header := opening
		if call.Extra != nil {
			header = call.Extra.Header
		}
		text, _ := json.Marshal(map[string]any{
			"subject":          header.Get("X-Scopeward-Subject"),
			"sawAuthorization": header["Authorization"] != nil,
		})
		return reply(string(text))
	}
}

func ask(_ context.Context, call *mcp.CallToolRequest, _ struct{}) (*mcp.CallToolResult, any, error) {
	answer, isAnswered := call.Params.InputResponses["colour"].(*mcp.ElicitResult)
	if !isAnswered {
		question := &mcp.ElicitParams{
			Message:         "Which colour?",
			RequestedSchema: json.RawMessage(`{"type":"object","properties":{"colour":{"type":"string"}}}`),
		}
		return &mcp.CallToolResult{InputRequests: mcp.InputRequestMap{"colour": question}, RequestState: "asked"}, nil, nil
	}
	if call.Params.RequestState != "asked" {
		return reply("the state was lost")
	}
	return reply(fmt.Sprint(answer.Content["colour"]))
}

func note(_ context.Context, read *mcp.ReadResourceRequest) (*mcp.ReadResourceResult, error) {
	return &mcp.ReadResourceResult{Contents: []*mcp.ResourceContents{{URI: read.Params.URI, Text: "a note"}}}, nil
}

func greet(context.Context, *mcp.GetPromptRequest) (*mcp.GetPromptResult, error) {
	hello := &mcp.PromptMessage{Role: "user", Content: &mcp.TextContent{Text: "hello"}}
	return &mcp.GetPromptResult{Messages: []*mcp.PromptMessage{hello}}, nil
}

func newServer(request *http.Request) *mcp.Server {
	server := mcp.NewServer(&mcp.Implementation{Name: "stock", Version: "1.0.0"}, nil)
	mcp.AddTool(server, &mcp.Tool{Name: "echo"}, echo)
	mcp.AddTool(server, &mcp.Tool{Name: "secret"}, secret)
	mcp.AddTool(server, &mcp.Tool{Name: "whoami"}, whoami(request.Header))
	mcp.AddTool(server, &mcp.Tool{Name: "ask"}, ask)
	server.AddResource(&mcp.Resource{Name: "note", URI: "notes://today"}, note)
	server.AddPrompt(&mcp.Prompt{Name: "greet"}, greet)
	return server
}

func main() {
	mode, port := os.Args[1], os.Args[2]
	switch mode {
	case "sse":
		http.Handle("/sse", mcp.NewSSEHandler(newServer, nil))
	case "stateless":
		// The SDK serves 2026-07-28 only with this option.
		http.Handle("/mcp", mcp.NewStreamableHTTPHandler(newServer, &mcp.StreamableHTTPOptions{Stateless: true}))
	default:
		http.Handle("/mcp", mcp.NewStreamableHTTPHandler(newServer, nil))
	}
	log.Fatal(http.ListenAndServe("127.0.0.1:"+port, nil))
}
