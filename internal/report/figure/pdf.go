package figure

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"io"
	"strings"
)

// WritePDF writes the figure as a one-page PDF. Text and lines are vectors, and
// each image is one raster at its own resolution. The same figure gives the same
// bytes. Nothing is written if the figure cannot be drawn.
func (f Figure) WritePDF(w io.Writer) error {
	page, err := f.Layout()
	if err != nil {
		return err
	}
	c := &pdfCanvas{bitsPerPixel: page.bitsPerPixel()}
	page.paint(c)
	var fonts strings.Builder
	for i, subset := range c.fonts {
		object, err := subset.embed(&c.file)
		if err != nil {
			return fmt.Errorf("figure: embedding the font: %w", err)
		}
		fmt.Fprintf(&fonts, "/F%d %v ", i, object)
	}
	content := c.file.addStream("", c.content.Bytes())
	tree := c.file.next() + 1 // the page and its parent refer to each other
	leaf := c.file.add("<</Type /Page /Parent %v /MediaBox [0 0 %.3f %.3f] /Contents %v /Resources <</Font <<%s>> /XObject <<%s>>>>>>",
		tree, page.Width, page.Height, content, fonts.String(), c.images.String())
	c.file.add("<</Type /Pages /Kids [%v] /Count 1>>", leaf)
	_, err = w.Write(c.file.finish(c.file.add("<</Type /Catalog /Pages %v>>", tree)))
	return err
}

// pdfFile numbers objects in the order in which they are added. It stands in for
// fpdf's document, which writes images of equal width in a random order.
type pdfFile struct {
	body    bytes.Buffer
	offsets []int
}

// pdfObject prints as a reference to the object of that number.
type pdfObject int

func (o pdfObject) String() string { return fmt.Sprintf("%d 0 R", int(o)) }

func (f *pdfFile) next() pdfObject { return pdfObject(len(f.offsets) + 1) }

func (f *pdfFile) add(format string, args ...any) pdfObject {
	if f.body.Len() == 0 {
		f.body.WriteString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n") // the high bytes mark the file as binary
	}
	object := f.next()
	f.offsets = append(f.offsets, f.body.Len())
	fmt.Fprintf(&f.body, "%d 0 obj\n%s\nendobj\n", int(object), fmt.Sprintf(format, args...))
	return object
}

// addStream compresses content. entries join the stream's dictionary.
func (f *pdfFile) addStream(entries string, content []byte) pdfObject {
	return f.addPacked(entries, deflate(content, zlib.DefaultCompression))
}

func (f *pdfFile) addPacked(entries string, packed []byte) pdfObject {
	return f.add("<<%s /Filter /FlateDecode /Length %d>>\nstream\n%s\nendstream", entries, len(packed), packed)
}

func (f *pdfFile) finish(catalog pdfObject) []byte {
	table, size := f.body.Len(), int(f.next())
	fmt.Fprintf(&f.body, "xref\n0 %d\n0000000000 65535 f \n", size)
	for _, offset := range f.offsets {
		fmt.Fprintf(&f.body, "%010d 00000 n \n", offset)
	}
	fmt.Fprintf(&f.body, "trailer\n<</Size %d /Root %v>>\nstartxref\n%d\n%%%%EOF\n", size, catalog, table)
	return f.body.Bytes()
}
