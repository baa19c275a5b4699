package tracing;

/** A calculator, watched by a tracer and by one aspect of each per-clause. */
public class Main {
    public static void main(String[] args) {
        Calculator calculator = new Calculator();
        Scope outer = new Scope();
        Scope inner = new Scope(outer);
        outer.define("width", 6);
        inner.define("height", 7);

        int area = calculator.run("width * height", inner);
        int border = calculator.run("2 * (width + height) - 4", inner);
        int undefined = calculator.run("width / (height - 7)", inner);
        int malformed = calculator.run("width + * 2", outer);

        System.out.println("area: " + area);
        System.out.println("border: " + border);
        System.out.println("failures: " + undefined + " " + malformed);
        System.out.println("parser: " + ParserTracer.aspectOf().summary());
        System.out.println("first parser events: " + ParserTracer.aspectOf().first(4));
        System.out.println("evaluator: " + EvaluationTracer.aspectOf().summary());
        System.out.println("first evaluator events: " + EvaluationTracer.aspectOf().first(3));
        System.out.println("objects: " + Lifecycle.aspectOf().summary());
        System.out.println("caught: " + Lifecycle.aspectOf().caught());
        System.out.println("look-ups in the outer scope: " + ScopeUse.aspectOf(outer).lookUps());
        System.out.println("last input: " + History.aspectOf(calculator).last());
        System.out.println("most tokens in a run: " + RunCost.most());
        System.out.println("field writes in the lexer: " + FieldWrites.aspectOf(Lexer.class).count());
    }
}
