package gather

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// nxtomoLayout renews, when it is asked for, a file that nabu would misread.
const nxtomoLayout = "version 1.4\n"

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
	return text + s.layout(name), nil
}

// layout ends a stamp with what may change while the views stay as they are.
func (s *snapshot) layout(name string) string {
	if _, nxtomo := s.StackNames(); name != nxtomo {
		return ""
	}
	stage, _ := json.Marshal(s.Stage) // It was read from JSON.
	return fmt.Sprintf("stage %x\n%s", sha256.Sum256(stage), nxtomoLayout)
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
func (s *snapshot) showsScan(name string) bool { return s.stampedBut(name, s.layout(name)) }

// stampedBut reports whether the stamp is right, though it may have another end than the given one.
func (s *snapshot) stampedBut(name, end string) bool {
	want, err := s.stampText(name)
	if err != nil {
		return false
	}
	have, err := os.ReadFile(s.stampPath(name))
	return err == nil && (string(have) == want || end != "" && strings.HasPrefix(string(have), strings.TrimSuffix(want, end)))
}

func (s *snapshot) exists(name string) bool {
	_, err := os.Stat(s.path(name))
	return err == nil
}
