package options

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/source"
)

const formatVersion = 1

type settingsFile struct {
	FormatVersion int `toml:"format_version"`
	Options
}

// WriteTOML writes the options as a settings file. Paths become absolute, so
// that the file means the same from any working directory.
func (o Options) WriteTOML(w io.Writer) error {
	file := settingsFile{FormatVersion: formatVersion, Options: o}
	if file.Sign = o.sign(); file.Sign == "" && o.HasRatio() {
		file.Sign = o.naturalSign()
	}
	if o.MaterialKind == holo.AutoMaterial {
		file.MaterialKind = "" // as below
	}
	if o.MassScaling == AutoScaling {
		file.MassScaling = "" // so that naming the default resumes a scan that did not
	}
	if o.StackOrder == source.ViewsFirst {
		file.StackOrder = ""
	}
	file.Holograms, file.Flat, file.Dark = slices.Clone(o.Holograms), slices.Clone(o.Flat), slices.Clone(o.Dark)
	file.FlatAfter = slices.Clone(o.FlatAfter)
	for _, path := range file.paths() {
		absolute, err := absolutePath(*path)
		if err != nil {
			return err
		}
		// TOML is UTF-8 throughout, which a file's name need not be.
		*path = strings.ToValidUTF8(absolute, "\ufffd")
	}
	return toml.NewEncoder(w).Encode(file)
}

// ReadTOML reads what WriteTOML wrote. Absent keys keep their defaults.
func ReadTOML(r io.Reader) (Options, error) {
	file := settingsFile{FormatVersion: formatVersion, Options: Default()}
	if err := toml.NewDecoder(r).Decode(&file); err != nil {
		return Options{}, err
	}
	if file.FormatVersion != formatVersion {
		return Options{}, versionError(strconv.Itoa(file.FormatVersion))
	}
	return file.Options, nil
}

func versionError(found string) error {
	return fmt.Errorf("format_version is %s, but this phaseret reads only %d", found, formatVersion)
}
