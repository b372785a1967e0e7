package tools

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"project-mcp/internal/model"
)

// pager is a result that can end early, and go on from its cursor.
type pager interface {
	Len() int
	Keep(n int)
}

// truncatePage drops rows from the end of a page until it fits, or has only one.
func truncatePage(page pager, b budget) ([]byte, error) {
	for {
		data, err := model.Encode(page)
		if err != nil || b.fits(data) || page.Len() <= 1 {
			return data, err
		}
		page.Keep(max(1, page.Len()*b.limit/b.measure(data)))
	}
}

// truncateJSON shortens the longest strings and lists of a JSON object until it fits.
func truncateJSON(data []byte, b budget) ([]byte, error) {
	tree, err := decodeTree(data)
	if err != nil {
		return nil, err
	}
	for chars := b.limit; ; chars = chars * 3 / 4 {
		tree = truncateValue(tree, max(chars, 64), max(chars/4, 1))
		if data, err := model.Encode(tree); err != nil || b.fits(data) || chars == 0 {
			return data, err
		}
	}
}

// decodeTree reads JSON of any shape, and keeps its numbers exact.
func decodeTree(data []byte) (tree any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err = decoder.Decode(&tree)
	return tree, err
}

// truncateValue limits every string to chars and every list to entries.
func truncateValue(value any, chars, entries int) any {
	switch v := value.(type) {
	case string:
		return model.Cut(v, chars)
	case []any:
		v = v[:min(len(v), entries)]
		for i := range v {
			v[i] = truncateValue(v[i], chars, entries)
		}
		return v
	case map[string]any:
		// No object of ours has this many members; a caller's own may.
		for i, key := range slices.Sorted(maps.Keys(v)) {
			v[key] = truncateValue(v[key], chars, entries)
			if i >= max(entries, 64) {
				delete(v, key)
			}
		}
	}
	return value
}
