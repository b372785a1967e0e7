package importer

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"project-mcp/internal/model"
)

// The parts of a workbook are scanned before the library opens it. The library has no bound on what it makes of a part,
// and gives merged cells and formulas only after loading the whole of a sheet.

// partSummary is what a scan shows of one part.
type partSummary struct {
	elements int64
	// widestRow counts cells. longestText is the bytes of a shared text or of a format, and repeats is how many times a
	// format may show a cell's text.
	widestRow, longestText, repeats int64
	// merged are ranges such as A2:A5.
	merged []string
	// uncalculated counts the formulas without a result, as scripts write them.
	uncalculated int
	// syntaxErr is why the part is no whole XML. The library would read a sheet up to there, and say nothing.
	syntaxErr error
}

// elementBytes is the share of the limit that one XML element takes, since the library keeps a struct for it.
const elementBytes = 64

// scanParts returns the summary of each part by its name, or refuses a workbook that would take too much memory.
func scanParts(archive *zip.Reader, limit int64) (map[string]partSummary, error) {
	left := uint64(max(limit, 0))
	for _, file := range archive.File { // The reader refuses a file that is larger than the archive says.
		if file.UncompressedSize64 > left {
			return nil, model.Errorf(model.TooLarge, "it unpacks to more than the limit of %d MiB; save the sheet as CSV", limit>>20)
		}
		left -= file.UncompressedSize64
	}
	parts := map[string]partSummary{}
	all := partSummary{repeats: 1}
	for _, file := range archive.File {
		content, err := file.Open()
		if err != nil {
			return nil, damagedWorkbook(err)
		}
		part := scanPart(content, limit/elementBytes-all.elements)
		_ = content.Close() // It was only read.
		parts[file.Name] = part
		all.elements += part.elements
		all.widestRow = max(all.widestRow, part.widestRow)
		all.longestText = max(all.longestText, part.longestText)
		all.repeats = max(all.repeats, part.repeats)
		largestRow := float64(all.widestRow) * float64(all.longestText) * float64(all.repeats)
		if all.elements*elementBytes > limit || largestRow > float64(limit) {
			return nil, errTooManyCells
		}
	}
	return parts, nil
}

// scanPart reads up to the first error, which a picture gives at once, or until it has more than maxElements.
func scanPart(content io.Reader, maxElements int64) partSummary {
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		named, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return named.NewDecoder().Reader(input), nil
	}
	var s partScanner
	for s.elements <= maxElements {
		token, err := decoder.Token()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				s.syntaxErr = err
			}
			break
		}
		switch t := token.(type) {
		case xml.StartElement:
			s.start(t, decoder.InputOffset())
		case xml.CharData:
			s.hasResult = s.hasResult || s.inValue
		case xml.EndElement:
			s.end(t, decoder.InputOffset())
		}
	}
	return s.partSummary
}

// partScanner has the state of the row, the cell and the shared text that a scan is in.
type partScanner struct {
	partSummary
	cells                          int64
	hasFormula, hasResult, inValue bool
	textsOpen, textStart           int64
}

func (s *partScanner) start(element xml.StartElement, offset int64) {
	s.elements++
	s.inValue = element.Name.Local == "v"
	switch element.Name.Local {
	case "row":
		s.cells = 0
	case "c":
		s.cells++
		s.widestRow = max(s.widestRow, s.cells)
		s.hasFormula = false
		s.hasResult = attribute(element, "t") == "str" // The result is a text, which may be empty.
	case "f":
		s.hasFormula = true
	case "si":
		s.textsOpen++
		if s.textsOpen == 1 {
			s.textStart = offset
		}
	case "numFmt":
		code := attribute(element, "formatCode")
		s.longestText = max(s.longestText, int64(len(code)))
		s.repeats = max(s.repeats, int64(strings.Count(code, "@")))
	case "mergeCell":
		s.merged = append(s.merged, attribute(element, "ref"))
	}
}

func (s *partScanner) end(element xml.EndElement, offset int64) {
	s.inValue = false
	switch {
	case element.Name.Local == "c" && s.hasFormula && !s.hasResult:
		s.uncalculated++
	case element.Name.Local == "si":
		s.textsOpen = max(s.textsOpen-1, 0)
		s.longestText = max(s.longestText, offset-s.textStart)
	}
}

func attribute(element xml.StartElement, name string) (value string) {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			value = a.Value
		}
	}
	return value
}
