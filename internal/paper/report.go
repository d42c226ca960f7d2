package paper

import (
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/phaseret/phaseret/internal/report/result"
)

func tally(sections []section) Tally {
	count := map[verdict]int{}
	for _, s := range sections {
		for _, c := range s.claims {
			count[c.verdict]++
		}
	}
	return Tally{Hold: count[holds], Partly: count[partly], Fail: count[fails]}
}

// String gives the counts as a phrase.
func (t Tally) String() string {
	return fmt.Sprintf("of %d claims, %d confirmed, %d in part, %d not", t.Hold+t.Partly+t.Fail, t.Hold, t.Partly, t.Fail)
}

func reportFile(sections []section, quick bool) result.File {
	var text strings.Builder
	fmt.Fprintf(&text, `# The experiments of Hohage and Homann

*A Generalization of the Chambolle-Pock Algorithm to Banach Spaces with Applications to Inverse Problems*, repeated by
phaseret: %s.
Each verdict is computed from this run. The paper omits some inputs, so counts can agree with it in kind but not in digits.
`, tally(sections))
	if quick {
		text.WriteString("\n**This is a `--quick` run.** Its experiments are cut down: judge the paper by a full run.\n")
	}
	for _, s := range sections {
		s.write(&text)
	}
	return result.File{Name: reportName, Write: func(w io.Writer) error {
		_, err := io.WriteString(w, text.String())
		return err
	}}
}

func (s section) write(text *strings.Builder) {
	fmt.Fprintf(text, "\n## %d. %s\n\n%s\n\n", s.number, s.title, strings.TrimSpace(s.body))
	rows := [][]string{{"the paper claims", "measured here", "verdict"}}
	for _, c := range s.claims {
		rows = append(rows, []string{c.paper, c.measured, string(c.verdict)})
	}
	text.WriteString(markdownTable(rows))
	for _, note := range s.notes {
		fmt.Fprintf(text, "\nNote: %s\n", note)
	}
	if len(s.chosen) > 0 {
		fmt.Fprintf(text, "\nInputs that we had to choose:\n\n- %s\n", strings.Join(s.chosen, "\n- "))
	}
	var links []string
	for _, file := range s.files {
		if path.Ext(file.Name) == ".png" {
			fmt.Fprintf(text, "\n![%[1]s](%[1]s)\n", file.Name)
		} else {
			links = append(links, fmt.Sprintf("[%[1]s](%[1]s)", file.Name))
		}
	}
	fmt.Fprintf(text, "\nFiles: %s.\n", strings.Join(links, ", "))
}

// markdownTable takes the heading as its first row.
func markdownTable(rows [][]string) string {
	var text strings.Builder
	for i, row := range rows {
		for _, cell := range row {
			fmt.Fprintf(&text, "| %s ", strings.ReplaceAll(cell, "|", `\|`))
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	return text.String()
}
