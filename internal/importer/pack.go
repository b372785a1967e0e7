package importer

import (
	"encoding/base64"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
)

func uploadOf(opts Options) Upload {
	return Upload{Name: opts.Name, Format: opts.Format, Dates: opts.Dates, Encoding: opts.Encoding, Columns: opts.Columns, Statuses: opts.Statuses, Sheet: opts.Sheet}
}

// Pack returns the upload of one file, without a Source.
func Pack(file io.Reader, opts Options) (Upload, error) {
	content, err := io.ReadAll(io.LimitReader(file, MaxUploadBytes+1))
	if err == nil && len(content) > MaxUploadBytes {
		err = errUploadTooLarge
	}
	u := uploadOf(opts)
	u.Files = []UploadedFile{{Content: base64.StdEncoding.EncodeToString(content)}}
	return u, err
}

// PackFolder returns the upload that reads as the folder does, with the Source that ReadFolder gives. The folder may be a
// whole repository, so only the backlog's own files are in it; others that a reader looks for are there by name alone.
func PackFolder(folder fs.FS, opts Options) (Upload, error) {
	looked := lookedAt{folder, map[string]string{}}
	opts.MaxItems = MaxUploadItems
	opts.Note = nil // The server says them again.
	opts.didRead = func(name, raw string) { looked.files[name] = raw }
	backlog, err := ReadFolder(looked, opts)
	if err != nil {
		return Upload{}, err
	}
	u := uploadOf(opts)
	u.Source = backlog.Source
	u.Folder = isFolderFormat(backlog.Format)
	names := slices.Sorted(maps.Keys(looked.files))
	if u.Folder {
		u.Format = backlog.Format
	} else {
		names = []string{backlog.Source}
		u.Name = path.Base(backlog.Source)
	}
	size := 0
	for _, name := range names {
		size += len(looked.files[name])
		u.Files = append(u.Files, UploadedFile{name, base64.StdEncoding.EncodeToString([]byte(looked.files[name]))})
	}
	if size > MaxUploadBytes || len(names) > MaxUploadFiles {
		return Upload{}, errUploadTooLarge
	}
	return u, nil
}

// lookedAt is a folder that notes each file which is found in it.
type lookedAt struct {
	fs.FS
	files map[string]string
}

// Stat implements fs.StatFS.
func (l lookedAt) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Stat(l.FS, name)
	if _, noted := l.files[name]; err == nil && !info.IsDir() && !noted {
		l.files[name] = ""
	}
	return info, err
}
