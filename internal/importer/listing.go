package importer

import (
	"io/fs"
	"path"
	"slices"
)

func isFile(files fs.FS, name string) bool {
	info, err := fs.Stat(files, name)
	return err == nil && !info.IsDir()
}

func isFolder(files fs.FS, name string) bool {
	info, err := fs.Stat(files, name)
	return err == nil && info.IsDir()
}

// filesIn lists a folder's own files, except hidden ones and the locks that Excel keeps beside an open workbook.
func filesIn(folder fs.FS) (names []string) {
	entries, _ := fs.ReadDir(folder, ".") // A folder that cannot be listed has nothing to offer.
	for _, entry := range entries {
		if !entry.IsDir() && entry.Name()[0] != '.' && entry.Name()[0] != '~' {
			names = append(names, entry.Name())
		}
	}
	return names
}

// subfolders lists the folders in dir that are not hidden.
func subfolders(files fs.FS, dir string) (names []string) {
	entries, _ := fs.ReadDir(files, dir) // A folder that cannot be listed has nothing to offer.
	for _, entry := range entries {
		if name := path.Join(dir, entry.Name()); entry.Name()[0] != '.' && isFolder(files, name) {
			names = append(names, name)
		}
	}
	return names
}

// hasFile reports whether dir has any of the named files.
func hasFile(files fs.FS, dir string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return isFile(files, path.Join(dir, name)) })
}

func hasTasks(files fs.FS, dir string) bool { return hasFile(files, dir, "tasks.md") }

// featuresIn returns dir if it is a feature, and otherwise the features in it. It also looks one folder deeper, where
// teams put the features that are done.
func featuresIn(files fs.FS, dir string, isFeature func(fs.FS, string) bool) (features []string) {
	if isFeature(files, dir) {
		return []string{dir}
	}
	for _, sub := range subfolders(files, dir) {
		if isFeature(files, sub) {
			features = append(features, sub)
			continue
		}
		features = append(features, slices.DeleteFunc(subfolders(files, sub), func(deeper string) bool { return !isFeature(files, deeper) })...)
	}
	return features
}
