package tracing;

import org.aspectj.lang.JoinPoint;

aspect ParserTracer extends Tracer {
    pointcut traced(): execution(Expression Parser.*()) || execution(Parser.new(..));

    String describe(JoinPoint point) {
        return point.getSignature().getName() + "/" + point.getArgs().length;
    }
}
