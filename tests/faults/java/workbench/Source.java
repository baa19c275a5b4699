package workbench;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A parsed Java file, and where in its text each part of the tree lies. */
final class Source {
    final String text;
    final CompilationUnitTree tree;
    private final SourcePositions positions;

    Source(String file) throws IOException {
        var files = Workbench.FILES.getJavaFileObjects(file);
        var task = (JavacTask) Workbench.JAVAC.getTask(null, Workbench.FILES, ignored -> {}, null, null, files);
        text = Files.readString(Path.of(file));
        tree = task.parse().iterator().next();
        positions = Trees.instance(task).getSourcePositions();
    }

    int start(Tree part) {
        return (int) positions.getStartPosition(tree, part);
    }

    int end(Tree part) {
        return (int) positions.getEndPosition(tree, part);
    }

    long line(int offset) {
        return tree.getLineMap().getLineNumber(offset);
    }
}
