package workbench;

import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.ExpressionStatementTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.IfTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ReturnTree;
import com.sun.source.tree.ThrowTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.TreeScanner;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Lists the ways to mutate a file. It knows no types, so some of them do not compile. */
final class Mutations extends TreeScanner<Void, Void> {
    private record Operator(String kind, String from, String to) {}

    private static final Map<Tree.Kind, Operator> OPERATORS = Map.ofEntries(
            Map.entry(Tree.Kind.LESS_THAN, new Operator("boundary", "<", "<=")),
            Map.entry(Tree.Kind.LESS_THAN_EQUAL, new Operator("boundary", "<=", "<")),
            Map.entry(Tree.Kind.GREATER_THAN, new Operator("boundary", ">", ">=")),
            Map.entry(Tree.Kind.GREATER_THAN_EQUAL, new Operator("boundary", ">=", ">")),
            Map.entry(Tree.Kind.PLUS, new Operator("arithmetic", "+", "-")),
            Map.entry(Tree.Kind.MINUS, new Operator("arithmetic", "-", "+")),
            Map.entry(Tree.Kind.MULTIPLY, new Operator("arithmetic", "*", "/")),
            Map.entry(Tree.Kind.DIVIDE, new Operator("arithmetic", "/", "*")),
            Map.entry(Tree.Kind.REMAINDER, new Operator("arithmetic", "%", "/")),
            Map.entry(Tree.Kind.LEFT_SHIFT, new Operator("arithmetic", "<<", ">>")),
            Map.entry(Tree.Kind.RIGHT_SHIFT, new Operator("arithmetic", ">>", "<<")),
            Map.entry(Tree.Kind.CONDITIONAL_AND, new Operator("connective", "&&", "||")),
            Map.entry(Tree.Kind.CONDITIONAL_OR, new Operator("connective", "||", "&&")));

    private final Source source;
    private final List<String> rows = new ArrayList<>();
    private String returnType = "";

    Mutations(Source source) {
        this.source = source;
        scan(source.tree, null);
    }

    /**
     * Each has the kind, the offsets between which the text is replaced, and what replaces it. In that, {FROM:TO} stands
     * for the file's own text between two offsets.
     */
    List<String> rows() {
        return rows;
    }

    @Override
    public Void visitMethod(MethodTree method, Void unused) {
        String outer = returnType;
        returnType = String.valueOf(method.getReturnType());
        scan(method.getBody(), null);
        returnType = outer;
        return null;
    }

    @Override
    public Void visitIf(IfTree branch, Void unused) {
        replace("negation", branch.getCondition(), "(!" + copy(branch.getCondition()) + ")");
        return super.visitIf(branch, null);
    }

    @Override
    public Void visitConditionalExpression(ConditionalExpressionTree choice, Void unused) {
        replace("negation", choice.getCondition(), "!(" + copy(choice.getCondition()) + ")");
        return super.visitConditionalExpression(choice, null);
    }

    @Override
    public Void visitBinary(BinaryTree binary, Void unused) {
        Operator operator = OPERATORS.get(binary.getKind());
        int from = source.end(binary.getLeftOperand());
        String between = source.text.substring(from, Math.max(from, source.start(binary.getRightOperand())));
        // With a comment between the operands, a slash or a star might not be the operator.
        if (operator != null && between.strip().equals(operator.from())) {
            int start = from + between.indexOf(operator.from());
            add(operator.kind(), start, start + operator.from().length(), operator.to());
        }
        return super.visitBinary(binary, null);
    }

    @Override
    public Void visitLiteral(LiteralTree literal, Void unused) {
        if (literal.getValue() instanceof Integer number) {
            replace("constant", literal, Integer.toString(number == 1 ? 0 : number + 1));
        } else if (literal.getValue() instanceof Boolean truth) {
            replace("constant", literal, Boolean.toString(!truth));
        }
        return null;
    }

    @Override
    public Void visitReturn(ReturnTree statement, Void unused) {
        ExpressionTree value = statement.getExpression();
        if (value != null && !(value instanceof LiteralTree)) {
            replace("return", value, switch (returnType) {
                case "boolean" -> "!(" + copy(value) + ")";
                case "int", "long", "float", "double" -> "(" + copy(value) + ") + 1";
                case "String" -> "\"\"";
                default -> "null";
            });
        }
        return super.visitReturn(statement, null);
    }

    @Override
    public Void visitMethodInvocation(MethodInvocationTree call, Void unused) {
        var arguments = call.getArguments();
        for (int next = 1; next < arguments.size(); next++) {
            ExpressionTree left = arguments.get(next - 1);
            ExpressionTree right = arguments.get(next);
            if (left instanceof IdentifierTree || right instanceof IdentifierTree) {
                add("argument", source.start(left), source.end(right), copy(right) + ", " + copy(left));
            }
        }
        return super.visitMethodInvocation(call, null);
    }

    @Override
    public Void visitExpressionStatement(ExpressionStatementTree statement, Void unused) {
        boolean isCall = statement.getExpression() instanceof MethodInvocationTree;
        delete(isCall ? "deleted-call" : "deleted-assignment", statement);
        return super.visitExpressionStatement(statement, null);
    }

    @Override
    public Void visitThrow(ThrowTree statement, Void unused) {
        delete("deleted-throw", statement);
        return super.visitThrow(statement, null);
    }

    /** Only a statement that has its lines to itself is deleted, so that no code is left on them. */
    private void delete(String kind, Tree statement) {
        int start = source.start(statement);
        int end = source.end(statement);
        String before = source.text.substring(source.text.lastIndexOf('\n', start) + 1, start);
        String after = source.text.substring(end, source.text.indexOf('\n', end)).strip();
        if (before.isBlank() && (after.isEmpty() || after.startsWith("//"))) {
            rows.add(kind + "\t" + start + "\t" + end + "\t;");
        }
    }

    private String copy(Tree part) {
        return "{" + source.start(part) + ":" + source.end(part) + "}";
    }

    private void replace(String kind, Tree part, String replacement) {
        add(kind, source.start(part), source.end(part), replacement);
    }

    /** A change must lie within one line, which is then the truth. */
    private void add(String kind, int start, int end, String replacement) {
        if (start >= 0 && end > start && source.line(start) == source.line(end - 1)) {
            rows.add(kind + "\t" + start + "\t" + end + "\t" + replacement);
        }
    }
}
