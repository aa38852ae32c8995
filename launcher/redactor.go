package main

import "bytes"

const redacted = "[redacted]"

// redactor removes a secret from a stream, even where the secret spans reads or lines.
type redactor struct {
	secret []byte
	// held is the end of the stream so far, where that could be the beginning of the secret.
	held []byte
}

func (r *redactor) redact(chunk []byte) []byte {
	if len(r.secret) == 0 {
		return chunk
	}
	parts := bytes.Split(append(r.held, chunk...), r.secret)
	last := parts[len(parts)-1]
	safe := max(0, len(last)-len(r.secret)+1)
	for !bytes.HasPrefix(r.secret, last[safe:]) {
		safe++
	}
	parts[len(parts)-1], r.held = last[:safe], bytes.Clone(last[safe:])
	return bytes.Join(parts, []byte(redacted))
}

// rest returns what is held at the end of the stream. More than a few bytes are a secret that was cut short.
func (r *redactor) rest() []byte {
	if len(r.held) > 4 {
		return []byte(redacted)
	}
	return r.held
}
