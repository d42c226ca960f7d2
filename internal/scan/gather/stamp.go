package gather

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// nxtomoLayout renews, when it is asked for, a file from before nabu could load it.
const nxtomoLayout = "field_of_view\n"

// A stamp ties an output, by its size and time, to the snapshot that it shows.
// It is only ever compared, so a lost or foreign one just renews the output.
func (s *snapshot) stampText(name string) (string, error) {
	info, err := os.Stat(s.path(name))
	if err != nil {
		return "", err
	}
	text := fmt.Sprintf("format_version 1\n%s %d %d\n", s.digest, info.Size(), info.ModTime().UnixNano())
	if name == batch.SummaryName {
		// A table with other columns is renewed.
		text += fmt.Sprintln(summaryHeader)
	}
	if _, nxtomo := s.StackNames(); name == nxtomo {
		text += nxtomoLayout
	}
	return text, nil
}

func (s *snapshot) stampPath(name string) string { return filepath.Join(s.Dir, "batch", name+".stamp") }

func (s *snapshot) stamp(name string) error {
	text, err := s.stampText(name)
	if err != nil {
		return err
	}
	return atomicfile.Write(s.stampPath(name), func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func (s *snapshot) upToDate(name string) bool { return s.stampedBut(name, "") }

// showsScan accepts an output of an earlier layout.
func (s *snapshot) showsScan(name string) bool { return s.stampedBut(name, nxtomoLayout) }

// stampedBut reports whether the stamp is right, though it may lack the given end.
func (s *snapshot) stampedBut(name, end string) bool {
	want, err := s.stampText(name)
	if err != nil {
		return false
	}
	have, err := os.ReadFile(s.stampPath(name))
	return err == nil && (string(have) == want || string(have)+end == want)
}

func (s *snapshot) exists(name string) bool {
	_, err := os.Stat(s.path(name))
	return err == nil
}
