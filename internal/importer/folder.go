package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"project-mcp/internal/model"
)

// ReadFolder reads the backlog in a folder. Its Source is the path within the folder, which the caller must complete.
func ReadFolder(folder fs.FS, opts Options) (*model.Backlog, error) {
	b, err := newBuilder(opts)
	if err != nil {
		return nil, err
	}
	choice, err := b.choose(folder)
	if err != nil {
		return nil, err
	}
	b.Format = cmp.Or(choice.Format, b.Format)
	b.Source = choice.Path
	switch b.Format {
	case BacklogMD:
		b.Source = "."
		err = b.readBacklogMD(folder)
	case OpenSpec:
		err = b.readOpenSpec(folder, choice.Path)
	case Kiro:
		err = b.readFeatures(folder, choice.Path, isKiroFeature, readKiroFeature)
	case SpecKit:
		err = b.readFeatures(folder, choice.Path, isSpecKitFeature, readSpecKitFeature)
	default:
		b.note("Reading " + model.Tidy(choice.Path) + ".")
		err = b.readFoundFile(folder, choice.Path)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *builder) readFoundFile(folder fs.FS, name string) error {
	b.opts.Name = path.Base(name)
	raw, err := b.readRawFile(folder, name)
	if err == nil {
		err = b.read(raw)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// choose returns the folder's only backlog, or its only one of the format that is asked for.
func (b *builder) choose(folder fs.FS) (Found, error) {
	isOther := func(f Found) bool {
		return b.Format != "" && f.Format != b.Format && (f.Format != "" || b.Format == Markdown || isFolderFormat(b.Format))
	}
	found := slices.DeleteFunc(Find(folder, b.opts.Name), isOther)
	if len(found) == 0 && (b.opts.Name == ".beads" || isFolder(folder, ".beads")) && (b.Format == "" || b.Format == Beads) {
		return Found{}, errors.New("it has a database of beads and no issues.jsonl; run: " + BeadsCommand)
	}
	if len(found) == 0 {
		found = slices.DeleteFunc(findOthers(folder), isOther)
	}
	switch {
	case len(found) == 0 && isOpenSpecPart(folder):
		return Found{}, errOpenSpecPart
	case len(found) == 0 && b.Format != "":
		return Found{}, fmt.Errorf("it is a folder, and has nothing of the format %s in it", b.Format)
	case len(found) == 0:
		return Found{}, unknownFormat("it is a folder, and has no backlog, specs, checklist or table in it")
	case len(found) == 1:
		return found[0], nil
	case found[0].Format == BacklogMD: // Scripts that import a whole repository count on that.
		b.note("Reading Backlog.md. The folder also has " + b.listChoices(found[1:]) + ".")
		return found[0], nil
	}
	return Found{}, errors.New("it holds several backlogs; import one of them: " + b.listChoices(found))
}

// BeadsCommand imports a database of beads, which has no export beside it.
const BeadsCommand = "bd export | project-mcp import - --source beads"

func (b *builder) listChoices(found []Found) string {
	return listFirst(found, 20, func(f Found) string {
		choice := model.Tidy(path.Join(b.opts.Folder, f.Path))
		switch {
		case f.Format == "":
			return choice
		case slices.ContainsFunc(found, func(other Found) bool { return other.Path == f.Path && other != f }):
			return choice + " with --format " + f.Format
		}
		return choice + " (" + f.Tracker + ")"
	})
}
