#include "engines/statistical/subject.h"

TxStatus tx_subject_follow(TxSubject *subject, const TxRuntime *runtime, TxCorpus *corpus,
                           double top_hz, TxError *error)
{
    if (corpus != subject->corpus || top_hz != subject->top_hz || !subject->whole) {
        tx_task_release(subject->glance);
        tx_task_release(subject->whole);
        *subject = (TxSubject){.corpus = corpus, .top_hz = top_hz};
        if (!corpus)
            return TX_OK;
        subject->whole = tx_study_start(runtime, corpus, top_hz, false);
        if (!subject->whole)
            return tx_no_memory(error);
        if (runtime->live && !tx_study_model(subject->whole))
            subject->glance = tx_study_start(runtime, corpus, top_hz, true);
    }
    return tx_task_status(subject->whole, error);
}

TxTask *tx_subject_study(const TxSubject *subject)
{
    if (tx_study_model(subject->whole))
        return subject->whole;
    return tx_study_model(subject->glance) ? subject->glance : NULL;
}
