package scraping;

import java.util.List;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;

/** Parses, searches and prints a page with jsoup, so that the explorer has a real library to show. */
public class Main {
    private static final String PAGE = "<!doctype html><title>Tea &amp; cake</title>"
            + "<ul id=menu><li class=hot><a href='/tea?size=2'>Tea <b>pot</a></b><li><a href=/cake>Cake</a></ul>"
            + "<table><tr><td>3<td>4</table><p>Open <i>daily";

    public static void main(String[] args) {
        Document page = Jsoup.parse(PAGE, "https://example.com/");
        List<Element> links = page.select("#menu li > a[href]");
        links.stream()
                .filter(link -> link.hasText())
                .map(link -> link.absUrl("href"))
                .forEach(address -> page.body().appendElement("p").text(address));
        try {
            page.select("li:nth-child(");
        } catch (IllegalStateException refused) {
            page.body().attr("title", refused.getMessage());
        }
        String html = page.outerHtml();
        System.out.println(html);
    }
}
