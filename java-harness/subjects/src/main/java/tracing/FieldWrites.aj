package tracing;

aspect FieldWrites pertypewithin(Lexer || Parser) {
    private int count;

    before(): set(!final * tracing.*.*) {
        count++;
    }

    int count() {
        return count;
    }
}
