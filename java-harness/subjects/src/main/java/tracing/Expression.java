package tracing;

interface Expression {
    int evaluate(Scope scope);
}
