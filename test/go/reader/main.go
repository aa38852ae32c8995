// Reads request bodies as Go servers do, for test/parsers. A line of base64 in, a line of JSON out.
package main

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/json"
	"log"
	"net/url"
	"os"
	"path"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
)

type target struct {
	Kind  string   `json:"kind"`
	Name  string   `json:"name"`
	Forms []string `json:"forms,omitempty"`
}

type message struct {
	Method  string   `json:"method,omitempty"`
	Targets []target `json:"targets"`
}

// The tags match keys in any case, with Unicode folding, and an object that is given twice is merged.
type params struct {
	Name string `json:"name"`
	URI  string `json:"uri"`
	Ref  struct {
		Type string `json:"type"`
		Name string `json:"name"`
		URI  string `json:"uri"`
	} `json:"ref"`
	Notifications struct {
		ResourceSubscriptions []string `json:"resourceSubscriptions"`
	} `json:"notifications"`
}

func resource(uri string) target {
	spellings := []string{uri}
	for range 3 {
		if decoded, err := url.PathUnescape(spellings[len(spellings)-1]); err == nil {
			spellings = append(spellings, decoded)
		}
	}
	var forms []string
	for _, spelling := range spellings {
		if parsed, err := url.Parse(spelling); err == nil {
			cleaned := parsed.Scheme + "://" + path.Clean(parsed.Host+parsed.Path) + "/"
			forms = append(forms, parsed.ResolveReference(parsed).String(), cleaned)
		}
	}
	return target{"resource", uri, append(forms, spellings...)}
}

func messageOf(method string, given params) message {
	targets := []target{}
	switch method {
	case "tools/call":
		targets = append(targets, target{Kind: "tool", Name: given.Name})
	case "prompts/get":
		targets = append(targets, target{Kind: "prompt", Name: given.Name})
	case "resources/read", "resources/subscribe", "resources/unsubscribe":
		targets = append(targets, resource(given.URI))
	case "completion/complete":
		if given.Ref.Type == "ref/prompt" {
			targets = append(targets, target{Kind: "prompt", Name: given.Ref.Name})
		} else {
			targets = append(targets, resource(given.Ref.URI))
		}
	case "subscriptions/listen":
		for _, uri := range given.Notifications.ResourceSubscriptions {
			targets = append(targets, resource(uri))
		}
	}
	return message{method, targets}
}

// A Decoder goes on to whatever follows the first value.
func split(body []byte) (all []json.RawMessage) {
	decoder := json.NewDecoder(bytes.NewReader(body))
	for {
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			return all
		}
		var batch []json.RawMessage
		if json.Unmarshal(value, &batch) != nil {
			batch = []json.RawMessage{value}
		}
		all = append(all, batch...)
	}
}

func read(body []byte) map[string][]message {
	plain, sdk := []message{}, []message{}
	for _, raw := range split(body) {
		var envelope struct {
			Method string `json:"method"`
			Params params `json:"params"`
		}
		// After a value of the wrong type, the other fields are still filled in.
		_ = json.Unmarshal(raw, &envelope)
		plain = append(plain, messageOf(envelope.Method, envelope.Params))

		decoded, err := jsonrpc.DecodeMessage(raw)
		if err != nil {
			continue
		}
		var method string
		var given params
		if request, isRequest := decoded.(*jsonrpc.Request); isRequest {
			method = request.Method
			_ = json.Unmarshal(request.Params, &given)
		}
		sdk = append(sdk, messageOf(method, given))
	}
	return map[string][]message{"Go": plain, "Go SDK": sdk}
}

func main() {
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, 1<<24)
	out := json.NewEncoder(os.Stdout)
	for lines.Scan() {
		body, err := base64.StdEncoding.DecodeString(lines.Text())
		if err == nil {
			err = out.Encode(read(body))
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
