package options

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const backslashAdvice = `between double quotes a backslash starts an escape, so write a path with / or between single quotes, as in 'scan\flat.tif'`

// decodeText returns a text file as UTF-8 with LF. codePage reports that it was
// in no form of Unicode and was read as Windows-1252. That is safe for units:
// another code page gives µ and Å the same bytes, or an unknown unit.
func decodeText(raw []byte) (text string, codePage bool, err error) {
	from := encoding.Nop
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), len(raw) > 1 && raw[1] == 0:
		from = utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case starts("\x00"):
		from = utf.UTF16(utf.BigEndian, utf.UseBOM)
	case !utf8.Valid(raw):
		from, codePage, raw = charmap.Windows1252, true, bytes.TrimPrefix(raw, []byte("\ufeff"))
	}
	decoded, err := from.NewDecoder().Bytes(raw)
	if err != nil || bytes.ContainsRune(decoded, 0) {
		return "", false, errors.New("is not a text file: give a TOML file, such as a result's settings.toml or a saved layout")
	}
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(decoded))
	return strings.TrimSuffix(text, "\x1a"), codePage, nil // DOS ends a file with Ctrl-Z.
}

// syntaxError shows the line that is not TOML, and the likely reason.
func syntaxError(text string, err error) error {
	decodeErr, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	const shown = 120
	row, _ := decodeErr.Position()
	lines := strings.Split(text, "\n")
	line := lines[min(max(row, 1), len(lines))-1]
	reason := explain(line, strings.TrimPrefix(err.Error(), "toml: "))
	return fmt.Errorf("line %d: %s\n  %.*s", row, reason, shown, strings.Map(printable, line))
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// slips are the usual reasons why a typed line is not TOML, likeliest first.
var slips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^[^#]*[“”„‘’‚«»]`), `it has curly (smart) quotes: use straight ones, " or '`},
	{regexp.MustCompile(`^[^#']*"[^"]*\\`), backslashAdvice},
	{regexp.MustCompile(`^[^#]*[\x{a0}\x{2000}-\x{200d}\x{202f}\x{2060}\x{3000}]`), "it has a no-break or invisible space: type the line again with plain spaces"},
	{regexp.MustCompile(`^[^#"']*[−–—]`), "it has a typographic dash: use a plain -"},
	{regexp.MustCompile(`^[^#"']*=[^#"']*\d,\d`), "decimals take a point, and a list takes brackets, as in [0.003, 0.002]"},
	{regexp.MustCompile(`^[^#"']*=[\s\[]*[+-]?\.\d`), "a number needs a digit before its point, as in 0.003"},
	{regexp.MustCompile(`(?i)^[^#"']*=\s*(true|false|yes|no)\s*(#|$)`), "a switch is true or false, in lower case"},
	{regexp.MustCompile(`^[^#"']*=[^#"']*[\pL/\\:][^"']*$`), `text, and a number with its unit, go between quotes, as in energy = "11keV"`},
	{regexp.MustCompile(`^\s*[\w-]+\s*:`), "write key = value, not key: value"},
}

func explain(line, parserSays string) string {
	if strings.Contains(parserSays, "already") {
		return parserSays + ": keep one of the two lines"
	}
	for _, slip := range slips {
		if slip.pattern.MatchString(line) {
			return slip.advice
		}
	}
	return "this is not TOML: " + parserSays
}
