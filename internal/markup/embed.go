package markup

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"authcenter/models"
)

const idPrefix = "text-"

// Embed is Render for a text inside one of our own pages. Its tags are balanced and its ids are its
// own, so it cannot disturb the page, and each image becomes a link, so that nothing is fetched.
func Embed(contentType, content string) (string, error) {
	rendered, err := Render(contentType, content)
	if err != nil {
		return "", err
	}
	if reopenedBytes(rendered) > maxRepeated {
		return Render(models.Plain, content)
	}
	nodes, err := html.ParseFragment(strings.NewReader(rendered), &html.Node{Type: html.ElementNode, Data: "div", DataAtom: atom.Div})
	if err != nil {
		// It is nested deeper than the parser goes.
		return Render(models.Plain, content)
	}
	var embedded strings.Builder
	for _, root := range nodes {
		for _, node := range append(slices.Collect(root.Descendants()), root) {
			confine(node)
		}
		if err := html.Render(&embedded, root); err != nil {
			return "", err
		}
	}
	return embedded.String(), nil
}

func confine(node *html.Node) {
	var source, description string
	for i, attribute := range node.Attr {
		switch {
		case attribute.Key == "id":
			node.Attr[i].Val = idPrefix + attribute.Val
		case attribute.Key == "href" && strings.HasPrefix(attribute.Val, "#"):
			node.Attr[i].Val = "#" + idPrefix + attribute.Val[1:]
		case attribute.Key == "src":
			source = attribute.Val
		case attribute.Key == "alt":
			description = attribute.Val
		}
	}
	if node.DataAtom == atom.Img {
		node.Data, node.DataAtom = "a", atom.A
		node.Attr = []html.Attribute{{Key: "href", Val: source}, {Key: "rel", Val: "nofollow noreferrer"}, {Key: "class", Val: "picture"}}
		node.AppendChild(&html.Node{Type: html.TextNode, Data: cmp.Or(description, source)})
	}
}
