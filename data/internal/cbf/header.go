package cbf

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/data/internal/raster"
)

const remedy = "save it as binary CBF with byte-offset compression, or as TIFF"

type header struct {
	encoding         raster.Encoding
	rows, cols, size uint64
	byteOffset       bool
	digest           string
}

// fields maps the lower-case keys of a MIME header to their values.
type fields map[string]string

var (
	conversion  = regexp.MustCompile(`(?i)conversions\s*=\s*"?([\w-]+)`)
	elementType = regexp.MustCompile(`^(signed|unsigned) (8|16|32|64)-bit (integer|real ieee)$`)
)

func parseHeader(text string) (header, error) {
	_, mime, _ := strings.Cut(text, boundary)
	f := fields{}
	for line := range strings.FieldsFuncSeq(mime, func(r rune) bool { return r == '\r' || r == '\n' }) {
		key, value, _ := strings.Cut(line, ":")
		f[strings.ToLower(strings.TrimSpace(key))] = strings.Trim(value, " \t\"")
	}
	h := header{digest: f["content-md5"]}
	if match := conversion.FindStringSubmatch(mime); match != nil && !strings.EqualFold(match[1], "x-CBF_NONE") {
		if !strings.EqualFold(match[1], "x-CBF_BYTE_OFFSET") {
			return h, raster.Unsupportedf("CBF compressed with %.40s; %s", match[1], remedy)
		}
		h.byteOffset = true
	}
	var sizeErr, rowsErr, colsErr, typeErr error
	h.size, sizeErr = f.count("X-Binary-Size")
	h.rows, rowsErr = f.count("X-Binary-Size-Second-Dimension")
	h.cols, colsErr = f.count("X-Binary-Size-Fastest-Dimension")
	h.encoding, typeErr = f.encoding()
	if err := cmp.Or(sizeErr, rowsErr, colsErr, typeErr); err != nil {
		return h, err
	}
	if h.byteOffset && h.encoding.Kind == raster.Float || cmp.Or(f["x-binary-size-third-dimension"], "1") != "1" {
		return h, raster.Unsupportedf("CBF with compressed floats or a third dimension; save it as TIFF")
	}
	if n, err := f.count("X-Binary-Number-of-Elements"); err == nil && n != raster.Product(h.rows, h.cols) {
		return h, raster.Malformedf("the CBF header counts %d pixels in an image of %d × %d", n, h.rows, h.cols)
	}
	return h, h.checkSize()
}

func (f fields) count(key string) (uint64, error) {
	n, err := strconv.ParseUint(f[strings.ToLower(key)], 10, 64)
	if err != nil {
		return 0, raster.Malformedf("the CBF header has no whole number for %s", key)
	}
	return n, nil
}

func (f fields) encoding() (raster.Encoding, error) {
	name := strings.ToLower(cmp.Or(f["x-binary-element-type"], "unsigned 32-bit integer"))
	var sample raster.Type
	if match := elementType.FindStringSubmatch(name); match != nil {
		bits, _ := strconv.Atoi(match[2]) // The pattern admits only numbers.
		sample.Size = bits / 8
		if match[3] != "integer" {
			sample.Kind = raster.Float
		} else if match[1] == "signed" {
			sample.Kind = raster.Signed
		}
	}
	if !sample.Known() {
		return raster.Encoding{}, raster.Unsupportedf("CBF with samples of type %.40q; save it as integers", name)
	}
	return raster.Encoding{Type: sample, BigEndian: strings.EqualFold(f["x-binary-element-byte-order"], "BIG_ENDIAN")}, nil
}

func (h header) checkSize() error {
	least := raster.Product(h.rows, h.cols)
	if !h.byteOffset {
		least = raster.Product(least, uint64(h.encoding.Size))
	}
	var err error
	if h.size < least {
		err = raster.Malformedf("the CBF header gives %d bytes, too few for %d × %d pixels", h.size, h.rows, h.cols)
	}
	return cmp.Or(err, raster.CheckFrameSize(h.rows, h.cols))
}
