package tracing;

import org.aspectj.lang.JoinPoint;

aspect EvaluationTracer extends Tracer {
    pointcut traced(): execution(int Expression.evaluate(Scope));

    String describe(JoinPoint point) {
        return point.getThis().getClass().getSimpleName();
    }
}
