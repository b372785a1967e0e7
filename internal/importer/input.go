package importer

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
)

// readRaw returns a file's bytes, and counts them against the limit.
func (b *builder) readRaw(file io.Reader, size int64) (string, error) {
	if size > MaxBytes-b.bytesRead {
		return "", errTooLarge
	}
	var raw strings.Builder
	raw.Grow(int(size))
	n, err := io.Copy(&raw, io.LimitReader(file, MaxBytes-b.bytesRead+1))
	b.bytesRead += n
	if err == nil && b.bytesRead > MaxBytes {
		err = errTooLarge
	}
	return raw.String(), err
}

func (b *builder) readRawFile(folder fs.FS, name string) (string, error) {
	info, err := fs.Stat(folder, name)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("it is not a plain file")
	}
	file, err := folder.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	raw, err := b.readRaw(file, info.Size())
	if b.opts.didRead != nil {
		b.opts.didRead(name, raw)
	}
	return raw, err
}

// readFile returns the text of a file in a folder.
func (b *builder) readFile(folder fs.FS, name string) (string, error) {
	raw, err := b.readRawFile(folder, name)
	if err != nil {
		return "", err
	}
	return b.toText(raw)
}

// readFirstFile returns the path and the text of the first of the named files that dir has. found is "" if it has none.
func (b *builder) readFirstFile(folder fs.FS, dir string, names ...string) (found, text string, err error) {
	for _, name := range names {
		name = path.Join(dir, name)
		text, err := b.readFile(folder, name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return "", "", fmt.Errorf("%s: %w", name, err)
		}
		return name, text, nil
	}
	return "", "", nil
}
