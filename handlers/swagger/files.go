package swagger

import (
	"context"
	"io/fs"
	"net/http"
	"path"

	"golang.org/x/net/webdav"
)

// readOnly gives gin-swagger the embedded files where they lie. Its usual file system copies them all into the heap.
type readOnly struct{ files http.FileSystem }

func (r readOnly) OpenFile(_ context.Context, name string, _ int, _ fs.FileMode) (webdav.File, error) {
	file, err := r.files.Open(path.Join("/", name))
	if err != nil {
		return nil, err
	}
	return readOnlyFile{file}, nil
}

func (r readOnly) Stat(ctx context.Context, name string) (fs.FileInfo, error) {
	file, err := r.OpenFile(ctx, name, 0, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return file.Stat()
}

func (readOnly) Mkdir(context.Context, string, fs.FileMode) error { return fs.ErrPermission }

func (readOnly) RemoveAll(context.Context, string) error { return fs.ErrPermission }

func (readOnly) Rename(context.Context, string, string) error { return fs.ErrPermission }

type readOnlyFile struct{ http.File }

func (readOnlyFile) Write([]byte) (int, error) { return 0, fs.ErrPermission }
