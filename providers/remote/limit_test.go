package remote_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/providers/remote"
)

func TestAReplyIsReadUpToItsLimitAndNoFurther(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, _ := strconv.Atoi(r.FormValue("size"))
		content := strings.Repeat("x", size)
		switch r.URL.Path {
		case "/header":
			w.Header().Set("Padding", content)
		case "/packed":
			w.Header().Set("Content-Encoding", "gzip")
			packer := gzip.NewWriter(w)
			_, _ = io.WriteString(packer, content)
			_ = packer.Close()
		default:
			_, _ = io.WriteString(w, content)
		}
	}))
	defer server.Close()
	get := func(path string, size int) (int64, error) {
		response, err := remote.Client().Get(server.URL + path + "?size=" + strconv.Itoa(size))
		if err != nil {
			return 0, err
		}
		defer func() { _ = response.Body.Close() }()
		return io.Copy(io.Discard, response.Body)
	}
	for _, path := range []string{"/plain", "/packed"} {
		read, err := get(path, remote.MaxReply)
		require.NoError(t, err)
		assert.EqualValues(t, remote.MaxReply, read)
		read, err = get(path, remote.MaxReply+1)
		require.ErrorContains(t, err, "over the limit of 1 MiB")
		assert.LessOrEqual(t, read, int64(remote.MaxReply))
	}
	_, err := get("/header", remote.MaxHeader+1)
	require.ErrorContains(t, err, "headers exceeded")
}
