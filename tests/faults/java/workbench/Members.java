package workbench;

import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Lists a file's methods, initialised fields and initialisers, under names that stay the same between releases. */
final class Members {
    private final Source source;
    private final List<String> rows = new ArrayList<>();

    Members(Source source) {
        this.source = source;
        source.tree.getTypeDecls().forEach(type -> add("", type));
    }

    /** Each has the name, and the first and last line of the member's code. A method's header is not part of that. */
    List<String> rows() {
        return rows;
    }

    private void add(String owner, Tree member) {
        if (member instanceof ClassTree type) {
            type.getMembers().forEach(own -> add(owner + type.getSimpleName() + ".", own));
        } else if (member instanceof MethodTree method && method.getBody() != null) {
            String types = method.getParameters().stream().map(own -> own.getType().toString())
                    .collect(Collectors.joining(","));
            addBody(owner + method.getName() + "(" + types + ")", method.getBody());
        } else if (member instanceof BlockTree block) {
            addBody(owner + "{}", block);
        } else if (member instanceof VariableTree field && field.getInitializer() != null) {
            rows.add(owner + field.getName() + "\t" + source.line(source.start(field)) + "\t" + lastLine(field));
        }
    }

    private void addBody(String name, BlockTree body) {
        rows.add(name + "\t" + (source.line(source.start(body)) + 1) + "\t" + lastLine(body));
    }

    private long lastLine(Tree part) {
        return source.line(source.end(part) - 1);
    }
}
