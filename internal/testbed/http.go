package testbed

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"testing"
	"time"

	"project-mcp/internal/model"
)

// HTTP is the client for loopback servers. It follows no redirects.
var HTTP = &http.Client{
	Transport:     &http.Transport{MaxIdleConnsPerHost: 64, ResponseHeaderTimeout: 2 * time.Minute},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Response is an HTTP response, fully read. JSON is nil unless the body is an object.
type Response struct {
	Status int
	Header http.Header
	Body   string
	JSON   Obj
}

// Send makes one HTTP request. A body that is not a string is sent as JSON; header alternates names and values.
func Send(ctx context.Context, method, url string, body any, header ...string) (Response, error) {
	request, err := newRequest(ctx, method, url, body, header)
	if err != nil {
		return Response{}, err
	}
	httpResponse, err := HTTP.Do(request)
	if err != nil {
		return Response{}, err
	}
	defer httpResponse.Body.Close()
	data, err := io.ReadAll(httpResponse.Body)
	if err != nil { // A chunked body that is cut before its trailer gives an error of no type.
		err = fmt.Errorf("%w: %w", io.ErrUnexpectedEOF, err)
	}
	response := Response{Status: httpResponse.StatusCode, Header: httpResponse.Header, Body: string(data)}
	_ = json.Unmarshal(data, &response.JSON)
	return response, err
}

func newRequest(ctx context.Context, method, url string, body any, header []string) (*http.Request, error) {
	text, isText := body.(string)
	data := []byte(text)
	if !isText && body != nil {
		var err error
		if data, err = model.Encode(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
		if header[i] == "Host" {
			request.Host = header[i+1]
		}
	}
	return request, nil
}

// Do is Send that ends the test if the request fails.
func Do(t testing.TB, method, url string, body any, header ...string) Response {
	t.Helper()
	response, err := Send(t.Context(), method, url, body, header...)
	Check(t, err)
	return response
}
