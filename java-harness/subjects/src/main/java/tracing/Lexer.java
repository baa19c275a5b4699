package tracing;

class Lexer {
    private final String text;
    private int position;

    Lexer(String text) {
        this.text = text;
    }

    /** The next token, or the empty string at the end. */
    String next() {
        while (position < text.length() && text.charAt(position) == ' ') {
            position++;
        }
        int start = position;
        while (position < text.length() && Character.isLetterOrDigit(text.charAt(position))) {
            position++;
        }
        if (position == start && position < text.length()) {
            position++;
        }
        return text.substring(start, position);
    }
}
